// A battery-powered sensor sends one reading to its gateway. It listens first, backs off while the
// channel is busy, and sends again if no acknowledgement comes.
dtmc

const double p_busy;  // the channel is in use
const double p_fade;  // a frame fades on its way, at low power
const double shield;  // the share of fades that still lose a frame at the chosen power
const double tx_mj;   // the energy of sending a frame, in millijoules
const int TRIES;      // the most frames to send

formula p_lost = p_fade * shield;

module sensor
  // 0 listening, 1 backing off, 2 sending, 3 delivered, 4 given up
  s : [0..4];
  sent : [0..TRIES];
  [] s=0 -> p_busy : (s'=1) + 1-p_busy : (s'=2);
  [] s=1 -> 0.95 : (s'=0) + 0.05 : (s'=4);
  [] s=2 & sent<TRIES -> 1-p_lost : (s'=3) + p_lost : (s'=(sent+1<TRIES ? 0 : 4)) & (sent'=sent+1);
  [] s>=3 -> true;
endmodule

label "delivered" = s=3;
label "done" = s>=3;

rewards "ms"
  s=0 : 2;
  s=1 : 40;
  s=2 : 60;
endrewards

rewards "mj"
  s=0 : 0.1;
  s=2 : tx_mj;
endrewards
