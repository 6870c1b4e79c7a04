-- A loop that carries a weight and a sum.
-- lemma: digits@Loop (N, W, S) = W * digits(N) + S
let
  digits@func' = \F. \(N,). digits@Loop (N, #int 1, #int 0);
  digits@Loop = \(N, W, S).
    #if(#le(N, #int 0), S, digits@Loop (#sub(N, #int 1), #mul(W, #int 3), #add(S, #mul(W, N))));
in digits@func' (K_func' ()) (#int 4,)
