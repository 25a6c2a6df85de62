probabilistic
const double p;
const double t;
const K = floor(7/2);
module walk
  s : [0..K+1];
  b : bool;
  [] s>0 & s<=K -> min(p, 1) : (s'=s+1) + 1-min(p, 1) : (s'=s-1) & (b'=s=2 <=> b);
  [] s=0 -> (t<p ? p : 0.5) : (s'=ceil(0.5)) + 1-(t<p ? p : 0.5) : true;
endmodule
init s>=1 & s<=2 & !b endinit
rewards "time" true : func(max, t, 1) / (1+p); endrewards
//properties
filter(avg, P=? [ F s=K+1 ], "init");
filter(max, R=? [ F "deadlock" ], "init");
filter(forall, P>=0.1 [ G<=100 s>0 ], "init");
