// A walk along a line. walk.pctl's step bound compiles to a loop, which is short enough for a sanitizer to run.
dtmc

const double p;

module walk
  x : [0..4] init 0;
  [] x<4 -> p : (x'=x+1) + 1-p : (x'=max(x-1, 0));
  [] x=4 -> true;
endmodule
