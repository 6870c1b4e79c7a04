let
  next@A = \_. \(X,). X;
  walk@End = \_. \(S, X). X;
  walk@Cons = \L. \(K_Step (V, M), X). walk@Loop (L, M V, X);
  walk@Loop = \(L, G, X). case L of [K_End U -> X, K_Cons (K_List (T, W),) -> walk@Loop (T, G, G (X,))];
in K_A ()
