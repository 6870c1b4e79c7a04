let
  copy@End = \L. \(). K_List (L, copy@End, last@End);
  copy@Cons = \(K_Cons (K_List (T, C, L),)). \(). K_List (K_Cons (C T (),), copy@Cons, last@Cons);
  last@End = \L. \(). L;
  last@Cons = \(K_Cons (K_List (T, C, L),)). \(). L T ();
  both@End = \E. \(K_List (X, C, L),). case X of [K_End U -> X, K_Cons (T,) -> both@End E (T,)];
in K_End ()
