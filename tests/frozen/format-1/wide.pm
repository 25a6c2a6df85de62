// A ring so long that the loop of a step bound needs more than 16,384 slots, and so operands of 4 bytes.
// wide.fpmc has the properties `R=? [ I=180 ]` and `p * R=? [ I=180 ]`.
dtmc
const double p;
const int N = 8192;
module ring
  x : [0..N];
  [] x<180 -> p : (x'=x+1) + 1-p : true;
  [] x>=180 -> (x'=mod(x+1, N+1));
endmodule
rewards x>=100 & x<=180 : 1; endrewards
