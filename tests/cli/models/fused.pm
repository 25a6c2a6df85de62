// A loop with two ways out, and parameters for the sums and products that become fused instructions.
dtmc

const double a;
const double b;
const double c;
const double d;

module link
  s : [0..2];
  [] s=0 -> a/2 : (s'=1) + b/2 : (s'=2) + 1-a/2-b/2 : true;
  [] s>0 -> true;
endmodule
