// One run of a foreign-exchange trading workflow, built from third-party services.
//
// A trader either follows the charts or follows the news:
//
//   charts: market watch -> technical analysis -> trade, watch again, or raise an alarm
//   news:   fundamental analysis -> trade, or leave the market alone
//   trade:  order -> notification
//
// Each of the six operations calls its primary service. After a failed call it tries that service
// again with some probability, and otherwise turns to the backup. When it gives up on the backup
// too, the run has failed.
dtmc

// How the workflow is used.
const double follows_charts; // the share of runs that start with the market watch
const double signal_trade;   // the technical analysis finds a trade
const double signal_alarm;   // it finds the market erratic; with neither, the watch goes on
const double outlook_trade;  // the fundamental analysis finds a trade

// For each service: the probability that a call succeeds, the probability of trying again after a
// failure, and a call's mean time in milliseconds and cost in cents.

// Market watch
const double watch_primary_ok;
const double watch_primary_retry;
const double watch_primary_time;
const double watch_primary_cost;
const double watch_backup_ok;
const double watch_backup_retry;
const double watch_backup_time;
const double watch_backup_cost;

// Technical analysis
const double technical_primary_ok;
const double technical_primary_retry;
const double technical_primary_time;
const double technical_primary_cost;
const double technical_backup_ok;
const double technical_backup_retry;
const double technical_backup_time;
const double technical_backup_cost;

// Fundamental analysis
const double fundamental_primary_ok;
const double fundamental_primary_retry;
const double fundamental_primary_time;
const double fundamental_primary_cost;
const double fundamental_backup_ok;
const double fundamental_backup_retry;
const double fundamental_backup_time;
const double fundamental_backup_cost;

// Alarm
const double alarm_primary_ok;
const double alarm_primary_retry;
const double alarm_primary_time;
const double alarm_primary_cost;
const double alarm_backup_ok;
const double alarm_backup_retry;
const double alarm_backup_time;
const double alarm_backup_cost;

// Order
const double order_primary_ok;
const double order_primary_retry;
const double order_primary_time;
const double order_primary_cost;
const double order_backup_ok;
const double order_backup_retry;
const double order_backup_time;
const double order_backup_cost;

// Notification
const double notify_primary_ok;
const double notify_primary_retry;
const double notify_primary_time;
const double notify_primary_cost;
const double notify_backup_ok;
const double notify_backup_retry;
const double notify_backup_time;
const double notify_backup_cost;

// Where the run is: an operation, a decision or an end.
const int START = 0;
const int WATCH = 1;
const int TECHNICAL = 2;
const int SIGNAL = 3;
const int FUNDAMENTAL = 4;
const int OUTLOOK = 5;
const int ALARM = 6;
const int ORDER = 7;
const int NOTIFY = 8;
const int DONE = 9;
const int FAILED = 10;

formula call_primary = !on_backup & !call_failed;
formula primary_failed = !on_backup & call_failed;
formula call_backup = on_backup & !call_failed;
formula backup_failed = on_backup & call_failed;

module trading
  step : [START..FAILED] init START;
  on_backup : bool init false;
  call_failed : bool init false;

  // Decisions
  [] step=START -> follows_charts : (step'=WATCH) + 1-follows_charts : (step'=FUNDAMENTAL);
  [] step=SIGNAL ->
       signal_trade : (step'=ORDER) + signal_alarm : (step'=ALARM) + 1-signal_trade-signal_alarm : (step'=WATCH);
  [] step=OUTLOOK -> outlook_trade : (step'=ORDER) + 1-outlook_trade : (step'=DONE);

  // Market watch
  [] step=WATCH & call_primary ->
       watch_primary_ok : (step'=TECHNICAL)
     + 1-watch_primary_ok : (call_failed'=true);
  [] step=WATCH & primary_failed ->
       watch_primary_retry : (call_failed'=false)
     + 1-watch_primary_retry : (call_failed'=false) & (on_backup'=true);
  [] step=WATCH & call_backup ->
       watch_backup_ok : (step'=TECHNICAL) & (on_backup'=false)
     + 1-watch_backup_ok : (call_failed'=true);
  [] step=WATCH & backup_failed ->
       watch_backup_retry : (call_failed'=false)
     + 1-watch_backup_retry : (step'=FAILED) & (call_failed'=false) & (on_backup'=false);

  // Technical analysis
  [] step=TECHNICAL & call_primary ->
       technical_primary_ok : (step'=SIGNAL)
     + 1-technical_primary_ok : (call_failed'=true);
  [] step=TECHNICAL & primary_failed ->
       technical_primary_retry : (call_failed'=false)
     + 1-technical_primary_retry : (call_failed'=false) & (on_backup'=true);
  [] step=TECHNICAL & call_backup ->
       technical_backup_ok : (step'=SIGNAL) & (on_backup'=false)
     + 1-technical_backup_ok : (call_failed'=true);
  [] step=TECHNICAL & backup_failed ->
       technical_backup_retry : (call_failed'=false)
     + 1-technical_backup_retry : (step'=FAILED) & (call_failed'=false) & (on_backup'=false);

  // Fundamental analysis
  [] step=FUNDAMENTAL & call_primary ->
       fundamental_primary_ok : (step'=OUTLOOK)
     + 1-fundamental_primary_ok : (call_failed'=true);
  [] step=FUNDAMENTAL & primary_failed ->
       fundamental_primary_retry : (call_failed'=false)
     + 1-fundamental_primary_retry : (call_failed'=false) & (on_backup'=true);
  [] step=FUNDAMENTAL & call_backup ->
       fundamental_backup_ok : (step'=OUTLOOK) & (on_backup'=false)
     + 1-fundamental_backup_ok : (call_failed'=true);
  [] step=FUNDAMENTAL & backup_failed ->
       fundamental_backup_retry : (call_failed'=false)
     + 1-fundamental_backup_retry : (step'=FAILED) & (call_failed'=false) & (on_backup'=false);

  // Alarm
  [] step=ALARM & call_primary ->
       alarm_primary_ok : (step'=DONE)
     + 1-alarm_primary_ok : (call_failed'=true);
  [] step=ALARM & primary_failed ->
       alarm_primary_retry : (call_failed'=false)
     + 1-alarm_primary_retry : (call_failed'=false) & (on_backup'=true);
  [] step=ALARM & call_backup ->
       alarm_backup_ok : (step'=DONE) & (on_backup'=false)
     + 1-alarm_backup_ok : (call_failed'=true);
  [] step=ALARM & backup_failed ->
       alarm_backup_retry : (call_failed'=false)
     + 1-alarm_backup_retry : (step'=FAILED) & (call_failed'=false) & (on_backup'=false);

  // Order
  [] step=ORDER & call_primary ->
       order_primary_ok : (step'=NOTIFY)
     + 1-order_primary_ok : (call_failed'=true);
  [] step=ORDER & primary_failed ->
       order_primary_retry : (call_failed'=false)
     + 1-order_primary_retry : (call_failed'=false) & (on_backup'=true);
  [] step=ORDER & call_backup ->
       order_backup_ok : (step'=NOTIFY) & (on_backup'=false)
     + 1-order_backup_ok : (call_failed'=true);
  [] step=ORDER & backup_failed ->
       order_backup_retry : (call_failed'=false)
     + 1-order_backup_retry : (step'=FAILED) & (call_failed'=false) & (on_backup'=false);

  // Notification
  [] step=NOTIFY & call_primary ->
       notify_primary_ok : (step'=DONE)
     + 1-notify_primary_ok : (call_failed'=true);
  [] step=NOTIFY & primary_failed ->
       notify_primary_retry : (call_failed'=false)
     + 1-notify_primary_retry : (call_failed'=false) & (on_backup'=true);
  [] step=NOTIFY & call_backup ->
       notify_backup_ok : (step'=DONE) & (on_backup'=false)
     + 1-notify_backup_ok : (call_failed'=true);
  [] step=NOTIFY & backup_failed ->
       notify_backup_retry : (call_failed'=false)
     + 1-notify_backup_retry : (step'=FAILED) & (call_failed'=false) & (on_backup'=false);

  [] step=DONE | step=FAILED -> true;
endmodule

label "done" = step=DONE;
label "failed" = step=FAILED;
label "alarm" = step=ALARM;

rewards "time"
  step=WATCH & call_primary : watch_primary_time;
  step=WATCH & call_backup : watch_backup_time;
  step=TECHNICAL & call_primary : technical_primary_time;
  step=TECHNICAL & call_backup : technical_backup_time;
  step=FUNDAMENTAL & call_primary : fundamental_primary_time;
  step=FUNDAMENTAL & call_backup : fundamental_backup_time;
  step=ALARM & call_primary : alarm_primary_time;
  step=ALARM & call_backup : alarm_backup_time;
  step=ORDER & call_primary : order_primary_time;
  step=ORDER & call_backup : order_backup_time;
  step=NOTIFY & call_primary : notify_primary_time;
  step=NOTIFY & call_backup : notify_backup_time;
endrewards

rewards "cost"
  step=WATCH & call_primary : watch_primary_cost;
  step=WATCH & call_backup : watch_backup_cost;
  step=TECHNICAL & call_primary : technical_primary_cost;
  step=TECHNICAL & call_backup : technical_backup_cost;
  step=FUNDAMENTAL & call_primary : fundamental_primary_cost;
  step=FUNDAMENTAL & call_backup : fundamental_backup_cost;
  step=ALARM & call_primary : alarm_primary_cost;
  step=ALARM & call_backup : alarm_backup_cost;
  step=ORDER & call_primary : order_primary_cost;
  step=ORDER & call_backup : order_backup_cost;
  step=NOTIFY & call_primary : notify_primary_cost;
  step=NOTIFY & call_backup : notify_backup_cost;
endrewards
