// Two pumps and one repair crew, for every kind of time bound.
ctmc

const double fault;
const double mend;
const double T;

module pumps
  broken : [0..2];
  [] broken<2 -> (2-broken)*fault : (broken'=broken+1);
  [repair] broken>0 -> mend : (broken'=broken-1);
endmodule

rewards "flow"
  true : 2-broken;
endrewards

rewards "repairs"
  [repair] true : 1;
endrewards
