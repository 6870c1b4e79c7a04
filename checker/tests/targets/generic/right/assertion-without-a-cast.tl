let
  mark@A = \X. \(). X;
  marked@Box = \(C,). \(K_Box (V,)). \(). case C V of K_any (Y,) -> case Y of K_A _ -> K_Marked (Y, mark@A);
in marked@Box (\X. K_any (X,),) (K_Box (K_A (),)) ()
