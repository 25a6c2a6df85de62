// Names that mean something in Python, in MATLAB or in the text export, and arithmetic at which Python would raise.
dtmc

const double lambda;
const double end;
const double x1;
const double inf;
const double idle;
const double self;
const double k;
const double math;
const int N;
const bool twice;

module job
  s : [0..9];
  [] s<N -> lambda*(1-k) : (s'=s+1) + k : true + (1-lambda)*(1-k) : (s'=9);
  [] s=N -> end : (s'=8) + 1-end : (s'=(twice ? 0 : 9));
endmodule

rewards
  s<N : self + math*inf;
endrewards
