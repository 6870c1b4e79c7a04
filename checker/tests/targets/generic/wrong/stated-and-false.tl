-- lemma: fold@Loop (C1 X, N, W, S) = W * fold(X, N) + S
let
  weight@Stone = \(K_Stone (G,)). \(). G;
  fold@func' = \_. \(X, N, C). fold@Loop (C X, N, #int 1, #int 0);
  fold@Loop = \(D, N, W, S). #if(#le(N, #int 0), S,
    fold@Loop (D, #sub(N, #int 1), #mul(W, #int 4), #add(S, #mul(W, case D of K_Weighed (Y, M) -> M Y ()))));
in fold@func' (K_func' ()) (K_Stone (#int 2,), #int 3, \X. K_Weighed (X, weight@Stone))
