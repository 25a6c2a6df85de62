// A message gets through with probability p. After a loss it is sent again with probability retry.
// client.c knows the closed forms, and the line of the first command.
dtmc

const double p;
const double retry = 0.5;
const double delay = 2;

module sender
  s : [0..3] init 0;
  [] s=0 -> p : (s'=2) + 1-p : (s'=1);
  [] s=1 -> retry : (s'=0) + 1-retry : (s'=3);
  [] s>=2 -> true;
endmodule

rewards "time"
  s=0 : delay;
endrewards
