// As model.pm, with a wait after a loss. That makes it too large for a long step bound to be solved
// by squaring, which float could run.
dtmc

const double p;

module sender
  s : [0..3] init 0;
  wait : [0..100] init 0;
  [] s=0 -> p : (s'=2) + 1-p : (s'=1) & (wait'=100);
  [] s=1 & wait>0 -> 0.5 : (wait'=wait-1) + 0.5 : true;
  [] s=1 & wait=0 -> 0.5 : (s'=0) + 0.5 : (s'=3);
  [] s>=2 -> true;
endmodule
