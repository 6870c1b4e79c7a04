let
  heads@Coin = \U. K_Coin (K_Heads (), flip@Heads);
  tails@Coin = \U. K_Coin (K_Tails (), flip@Tails);
  flip@Heads = \X. \(). tails@Coin ();
  flip@Tails = \X. \(). heads@Coin ();
in tails@Coin ()
