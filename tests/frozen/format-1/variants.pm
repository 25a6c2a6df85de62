// A job of N stages, each of which may succeed, be tried again or fail.
dtmc
const double p;
const double again;
const double effort;
const int N;
formula success = pow(p, 1/effort) * (1-again);
module job
  stage : [0..9];
  [] stage<N -> success : (stage'=stage+1) + again : true + 1-again-success : (stage'=9);
endmodule
rewards stage<N : log(1+effort, 2); endrewards
