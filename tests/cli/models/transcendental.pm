// The C library's pow and log may differ from the runtime's in the last digit.
dtmc

const double p;
const double q;
const double r;
const double t;

module decay
  s : [0..3];
  [] s=0 -> pow(p, 1+t)/2 : (s'=2) + 1-pow(p, 1+t)/2 : (s'=1);
  [] s=1 -> q*r : (s'=0) + 1-q*r : (s'=3);
  [] s>=2 -> true;
endmodule

rewards "time"
  s=0 : log(2+t, 2);
endrewards
