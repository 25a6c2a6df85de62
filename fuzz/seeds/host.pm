// The model that fuzzed properties and specs refer to.
dtmc

const double p;
const double q = 0.25;
const double retry = 0.5;
const double delay = 2;
const int N = 2;
const bool eager = false;

formula over = s>=4;

module sender
  s : [0..5];
  n : [0..N];
  [send] s=0 -> p : (s'=4) + (1-p)*q : (s'=1) + (1-p)*(1-q) : (s'=2);
  [] s=1 & n<N -> retry : (s'=0) & (n'=n+1) + 1-retry : (s'=5);
  [] s=1 & n=N -> (s'=eager ? 0 : 5);
  [] s=2 -> p : (s'=3) + 1-p : true;
  [] s=3 -> q : (s'=0) + 1-q : (s'=2);
  [] s=5 -> retry : true + 1-retry : (s'=4);
endmodule

module light
  on : bool;
  [send] true -> 0.5 : (on'=!on) + 0.5 : true;
endmodule

label "done" = s=4;
label "failed" = s=5;

rewards "time"
  !over : delay;
endrewards

rewards "cost"
  [send] true : 1+n*p;
endrewards
