let
  size@One = \_. \(). #int 1;
  size@Two = \_. \(). #int 2;
  twice@func' = \_. \(X, C, R). case R of [K_type'One () -> #int 2, K_type'Two () -> #mul(#int 2, case C X of K_Sized (Y, M) -> M Y ()), K_type'Sized () -> #mul(#int 2, case C X of K_Sized (Y, M) -> M Y ())];
  get@func' = \_. \(X_x, C1, R1). (\X. case X of K_any (Y,) -> cast@' (R1, Y)) X_x;
  pair@func' = \_. \(K_any (Y,), C1, C2, R1, R2). (\_. case Y of K_Box (K_Box (V, _), _) -> V) (same@' (type@' Y, K_type'Box (K_type'Box (R1,),)));
  cast@' = \(R, Y).
    case R of [
      K_type''int A -> (\_. Y) (same@' (type@' Y, R)),
      K_type''string A -> (\_. Y) (same@' (type@' Y, R)),
      K_type''bool A -> (\_. Y) (same@' (type@' Y, R)),
      K_type'Sized A -> coerce'Sized@' (type@' Y, A) Y,
      K_type'One A -> (\_. Y) (same@' (type@' Y, R)),
      K_type'Two A -> (\_. Y) (same@' (type@' Y, R)),
      K_type'Other A -> (\_. Y) (same@' (type@' Y, R)),
      K_type'Box A -> (\_. Y) (same@' (type@' Y, R)),
      K_type'any A -> coerce'any@' (type@' Y, A) Y];
  type@' = \Y.
    case Y of [
      #int _ -> K_type''int (),
      #string _ -> K_type''string (),
      #bool _ -> K_type''bool (),
      K_One _ -> K_type'One (),
      K_Two _ -> K_type'Two (),
      K_Other _ -> K_type'Other (),
      K_Box (_, R1) -> K_type'Box (R1,)];
  same@' = \(A, B).
    case A of [
      K_type''int () -> case B of K_type''int () -> (),
      K_type''string () -> case B of K_type''string () -> (),
      K_type''bool () -> case B of K_type''bool () -> (),
      K_type'Sized () -> case B of K_type'Sized () -> (),
      K_type'One () -> case B of K_type'One () -> (),
      K_type'Two () -> case B of K_type'Two () -> (),
      K_type'Other () -> case B of K_type'Other () -> (),
      K_type'Box (A1,) -> case B of K_type'Box (B1,) -> (same@' (A1, B1),),
      K_type'any () -> case B of K_type'any () -> ()];
  coerce'Sized@' = \(R, ()).
    case R of [
      K_type'One () -> \X. K_Sized (X, size@One),
      K_type'Two () -> \X. K_Sized (X, size@Two),
      K_type'Sized () -> \X. case X of K_Sized (X, X1) -> K_Sized (X, X1)];
  coerce'any@' = \(R, ()).
    case R of [
      K_type''int () -> \X. K_any (X,),
      K_type''string () -> \X. K_any (X,),
      K_type''bool () -> \X. K_any (X,),
      K_type'One () -> \X. K_any (X,),
      K_type'Two () -> \X. K_any (X,),
      K_type'Other () -> \X. K_any (X,),
      K_type'Box (R1,) -> \X. K_any (X,),
      K_type'Sized () -> \X. case X of K_Sized (X, X1) -> K_any (X,),
      K_type'any () -> \X. case X of K_any (X,) -> K_any (X,)];
in twice@func' (K_func' ()) (K_One (), \X. K_Sized (X, size@One), K_type'One ())
