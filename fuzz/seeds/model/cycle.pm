dtmc
const double p;
const double q;
module m
  s : [0..4];
  [] s=0 -> p : (s'=1) + q : (s'=2) + 1-p-q : true;
  [] s=1 -> q : (s'=0) + 1-q : (s'=3);
  [] s=2 -> 0.3 : (s'=1) + 0.7 : (s'=4);
  [] s=3 -> p : (s'=1) + 1-p : true;
endmodule
rewards s<4 : 2; endrewards
//properties
P=? [ F s=4 ];
P=? [ s!=3 W<=200 s=4 ];
S=? [ s=3 ];
R=? [ C ];
