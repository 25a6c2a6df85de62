// The branches need not sum to 1, so the program must check that they do.
dtmc

const double p;
const double q;
const double r;
const double t;

module link
  s : [0..3];
  [] s=0 -> p : (s'=1) + q : (s'=3);
  [] s=1 -> r : (s'=0) + 1-r : (s'=2);
  [] s>=2 -> true;
endmodule

rewards "time"
  s=1 : t;
endrewards
