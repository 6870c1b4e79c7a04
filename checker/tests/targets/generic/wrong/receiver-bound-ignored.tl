let
  name@A = \_. \(). #int 1;
  name@Wrap = \(C, R). \_. \(). #int 2;
  ask@func' = \_. \(K_any (Y,),). case Y of [K_A _ -> #int 1, K_Wrap _ -> #int 2];
in #int 2
