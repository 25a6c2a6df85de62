// All that format 2 adds: bases near 1, thresholds near 1, and divisions that a point may not reach.
dtmc

const double p;
const double q;
const double n;

module walk
  s : [0..16];
  [] s<12 -> p*q : (s'=s+1) + (1-p)*q : (s'=max(s-2, 0)) + 1-q : (s'=14);
  [] s=12 -> q/(n+q) : (s'=13) + 1-q/(n+q) : (s'=16);
  [] s=13 -> p : (s'=3) + 1-p : (s'=16);
  [] s=14 -> pow(1-p, 1000*n) : (s'=15) + 1-pow(1-p, 1000*n) : (s'=16);
endmodule

rewards
  s=14 : -log(1-p/2, 2) - log(1-0.5*q, 10);
endrewards
