let
  inc@Zero = \X. \(). K_Nat (K_Succ (K_Nat (X, inc@Zero),), inc@Succ);
  inc@Succ = \(K_Succ (K_Nat (P, M),)). \(). K_Nat (K_Succ (M P (),), inc@Succ);
  first@Zero = \_. \(A, B). A;
  keep@Zero = \_. \(A,). A;
in K_Nat (K_Zero (), inc@Zero)
