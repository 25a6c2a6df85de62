// A counter that moves on with probability p at each step. Its value after k steps is binomial. A state that is far
// from the goal reaches it with a probability that underflows, which does not matter to the result.
dtmc
const double p;
const int N;
const int GOAL;
module m
  x : [0..N];
  [] x<N -> p : (x'=x+1) + 1-p : true;
  [] x=N -> (x'=0);
endmodule
rewards x>=GOAL : 1; endrewards
