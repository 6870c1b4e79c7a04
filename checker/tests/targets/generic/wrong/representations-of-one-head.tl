let
same@func' = \_. \(X, Y, C1, R1). #eq(X, Y);
yes@func' = \_. \(C1, C2, R1, R2). case R1 of [
  K_type''int _ -> #bool #true, K_type''string _ -> #bool #true, K_type''bool _ -> #bool #true, K_type'A _ -> #bool #true, K_type'any _ -> #bool #true, K_type'comparable _ -> #bool #true,
  K_type'Box _ -> case R2 of [
    K_type''int _ -> #bool #true, K_type''string _ -> #bool #true, K_type''bool _ -> #bool #true, K_type'A _ -> #bool #true, K_type'any _ -> #bool #true, K_type'comparable _ -> #bool #true,
    K_type'Box _ -> #eq(R1, R2)]];
in K_A ()
