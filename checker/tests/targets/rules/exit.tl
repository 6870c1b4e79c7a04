let
  id@A = \X. \(). K_I (X, id@A);
  id@B = \X. \(). K_I (X, id@B);
  with@I = \(K_I (X, M), Next). case X of [K_A U -> Next (K_I (X, id@A)), K_B U -> Next (K_I (X, id@B))];
  both@A = \_. \(X, Y). with@I (X, \L. with@I (Y, \R. K_Pair (L, R)));
in both@A (K_A ()) (K_I (K_A (), id@A), K_I (K_B (), id@B))
