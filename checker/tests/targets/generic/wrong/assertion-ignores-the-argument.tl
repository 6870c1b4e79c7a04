let open@func' = \_. \(K_any (Y,),). case Y of K_Wrap (_, _) -> Y;
in K_Wrap (K_A (), K_type'A ())
