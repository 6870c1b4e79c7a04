let lift@func' = \_. \(T, U, C1, C2). C2 T; in K_any (K_A (),)
