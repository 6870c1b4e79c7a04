let
  add@Zero = \X_this. \(X_n,). X_n;
  add@Succ = \X_this. \(X_n,).
    (\X. K_Nat (X, add@Succ, mul@Succ, down@Succ))
      (K_Succ (case (case X_this of K_Succ (X1,) -> X1) of K_Nat (X, X1, X2, X3) -> X1 X (X_n,),));
  mul@Zero = \X_this. \(X_n,). (\X. K_Nat (X, add@Zero, mul@Zero, down@Zero)) X_this;
  mul@Succ = \X_this. \(X_n,).
    case X_n of K_Nat (X, X1, X2, X3) ->
      X1 X (case (case X_this of K_Succ (X1,) -> X1) of K_Nat (X, X1, X2, X3) -> X2 X (X_n,),);
  down@Zero = \X_this. \(). tick@Zero X_this ();
  down@Succ = \X_this. \().
    case (case X_this of K_Succ (X1,) -> X1) of K_Nat (X, X1, X2, X3) -> X3 X ();
  tick@Zero = \X_this. \(). tock@Zero X_this ();
  tock@Zero = \X_this. \(). tick@Zero X_this ();
in case mul@Succ
    (K_Succ (
      (\X. K_Nat (X, add@Succ, mul@Succ, down@Succ))
        (K_Succ (
          (\X. K_Nat (X, add@Succ, mul@Succ, down@Succ))
            (K_Succ (
              (\X. K_Nat (X, add@Succ, mul@Succ, down@Succ))
                (K_Succ (
                  (\X. K_Nat (X, add@Succ, mul@Succ, down@Succ))
                    (K_Succ ((\X. K_Nat (X, add@Zero, mul@Zero, down@Zero)) (K_Zero ()),)),)),)),)),)) (
    (\X. K_Nat (X, add@Succ, mul@Succ, down@Succ))
      (K_Succ (
        (\X. K_Nat (X, add@Succ, mul@Succ, down@Succ))
          (K_Succ (
            (\X. K_Nat (X, add@Succ, mul@Succ, down@Succ))
              (K_Succ (
                (\X. K_Nat (X, add@Succ, tick@Zero, down@Succ))
                  (K_Succ (
                    (\X. K_Nat (X, add@Succ, mul@Succ, down@Succ))
                      (K_Succ (
                        (\X. K_Nat (X, add@Succ, mul@Succ, down@Succ))
                          (K_Succ ((\X. K_Nat (X, add@Zero, mul@Zero, down@Zero)) (K_Zero ()),)),)),)),)),)),)),) of K_Nat (X, X1, X2, X3) ->
  X3 X ()
