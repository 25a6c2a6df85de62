// Six steps in a row end the loop, so its divisor is about f^6. The end is certain for every f above 0.
dtmc
const double f;
module m
  s : [0..7];
  [] s<5 -> f : (s'=s+1) + 1-f : (s'=0);
  [] s=5 -> f/4 : (s'=6) + 3*f/4 : (s'=7) + 1-f : (s'=0);
endmodule
