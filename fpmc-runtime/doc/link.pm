// A message is sent until it arrives or the link gives up.
dtmc
const double p;
const double retry;
module link
  s : [0..3];
  [] s=0 -> p : (s'=2) + 1-p : (s'=1);
  [] s=1 -> retry : (s'=0) + 1-retry : (s'=3);
endmodule
label "sent" = s=2;
rewards "tries"
  s=0 : 1;
endrewards
