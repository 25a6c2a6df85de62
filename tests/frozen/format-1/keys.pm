// A frame goes by one of two routes, and is tried again until it arrives or is given up.
dtmc
const int TRIES;
const bool CHECKED;
const double header;
const double wifi;
const double cell;
const double urgent;
const double bulk;
const double ack;
const double delay;
const double toll;
const double gain;
const double energy;
const double power;
const double retry;
const double patience;
module frame
  s : [0..5];
  tries : [0..TRIES];
  [] s=0 -> wifi : (s'=1) + cell : (s'=2);
  [] s=1 & tries<TRIES -> ack*gain : (s'=4) + 1-ack*gain : (s'=3) & (tries'=tries+1);
  [] s=1 & tries=TRIES -> (s'=5);
  [] s=2 -> power : (s'=4) + 1-power : (s'=3);
  [] s=3 -> retry*patience : (s'=0) + 1-retry*patience : (s'=5);
endmodule
label "sent" = s=4;
rewards "energy"
  s=1 : energy;
  s=2 : toll * power;
  s=3 : header + retry + patience;
endrewards
rewards "time"
  s=0 : delay * (2*bulk + urgent + (1-urgent-bulk)/2);
  s=3 & CHECKED : 1;
endrewards
