let open@func' = \_. \(K_any (Y,),). case Y of K_Wrap (_, K_type'A ()) -> Y;
in K_Wrap (K_A (), K_type'A ())
