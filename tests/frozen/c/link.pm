// With d = 1 - (1-p) * retry, a message is delivered with probability p / d, in 1 / d attempts.
dtmc

const double p;
const double retry;

module sender
  s : [0..3] init 0;
  [] s=0 -> p : (s'=2) + 1-p : (s'=1);
  [] s=1 -> retry : (s'=0) + 1-retry : (s'=3);
  [] s>=2 -> true;
endmodule

rewards "attempts"
  s=0 : 1;
endrewards
