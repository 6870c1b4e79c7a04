let
  hide@func' = \_. \(X_x, C1, R1). (\X. K_any (X,)) (K_Wrap (X_x, R1));
  show@func' = \_. \(X_x, C1, R1). (\X. case X of K_any (Y,) -> cast@' (R1, Y)) X_x;
  cast@' = \(R, Y).
    case R of [
      K_type''int A -> (\_. Y) (same@' (type@' Y, R)),
      K_type''string A -> (\_. Y) (same@' (type@' Y, R)),
      K_type''bool A -> (\_. Y) (same@' (type@' Y, R)),
      K_type'A A -> (\_. Y) (same@' (type@' Y, R)),
      K_type'Wrap A -> (\_. Y) (same@' (type@' Y, R)),
      K_type'any A -> coerce'any@' (type@' Y, A) Y];
  type@' = \Y.
    case Y of [
      #int _ -> K_type''int (),
      #string _ -> K_type''string (),
      #bool _ -> K_type''bool (),
      K_A _ -> K_type'A (),
      K_Wrap (_, R1) -> K_type'Wrap (R1,)];
  same@' = \(A, B).
    case A of [
      K_type''int () -> case B of K_type''int () -> (),
      K_type''string () -> case B of K_type''string () -> (),
      K_type''bool () -> case B of K_type''bool () -> (),
      K_type'A () -> case B of K_type'A () -> (),
      K_type'Wrap (A1,) -> case B of K_type'Wrap (B1,) -> (),
      K_type'any () -> case B of K_type'any () -> ()];
  coerce'any@' = \(R, ()).
    case R of [
      K_type''int () -> \X. K_any (X,),
      K_type''string () -> \X. K_any (X,),
      K_type''bool () -> \X. K_any (X,),
      K_type'A () -> \X. K_any (X,),
      K_type'Wrap (R1,) -> \X. K_any (X,),
      K_type'any () -> \X. case X of K_any (X,) -> K_any (X,)];
in hide@func' (K_func' ()) (K_A (), \X. K_any (X,), K_type'A ())
