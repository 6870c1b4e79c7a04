let pick@func' = \_. \(T, U, C1, C2). U; in K_A ()
