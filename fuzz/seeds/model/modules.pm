dtmc
const double p;
const double q;
const int N = 2;
const bool B = N>1 & !false;
global g : [-1..N] init 0;
formula both = x=N & y=N;
module a
  x : [0..N] init 0;
  f : bool init B;
  [] x<N -> p : (x'=x+1) + q*(1-p) : (f'=!f) + (1-q)*(1-p) : (g'=max(g-1, -1));
  [go] x=N -> 1/4 : (x'=0) + 3/4 : true;
endmodule
module b = a [ x=y, f=h, p=q, q=p ] endmodule
label "both" = both;
rewards "r"
  [go] true : 1.5e0;
  f => h : pow(2, x) + mod(y, 2);
endrewards
//properties
P=? [ F<=4 "both" ];
R{"r"}=? [ C<=3 ];
