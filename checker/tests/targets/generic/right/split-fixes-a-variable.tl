let
  take@Held = \(C,). \(K_Held (V,)). \(). V;
  take@Fixed = \_. \(). K_A ();
  drain@func' = \_. \(K_Source (X, _), C). case X of [K_Held (V,) -> V, K_Fixed _ -> K_A ()];
in K_A ()
