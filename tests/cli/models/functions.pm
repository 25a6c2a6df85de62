// Every function that the exported C must round exactly as the runtime does.
dtmc

const double p;
const double q;
const double r;
const double t;

module walk
  s : [0..5];
  [] s=0 -> p : (s'=1) + q : (s'=2) + 1-p-q : (s'=0);
  [] s=1 -> min(p, r) : (s'=4) + 1-min(p, r) : (s'=3);
  [] s=2 -> r : (s'=2) + (1-r)*q : (s'=4) + (1-r)*(1-q) : (s'=5);
  [] s=3 -> (p<r ? q : r) : (s'=0) + 1-(p<r ? q : r) : (s'=5);
  [] s>=4 -> true;
endmodule

rewards "time"
  s=0 : max(t, 2) / (1+q);
  s=1 : floor(t) + (q<=r ? 1 : t);
  s=2 : pow(t-3, 2);
  s=3 : pow(-t, 2) + (t=q ? 1 : 0) + mod(floor(t), 2);
endrewards
