let
  count@End = \_. \_. \(). #int 0;
  count@Link = \(C,). \(K_Link (_, R)). \(). count@Loop (R, #int 2);
  count@Loop = \(K_Chain (X, _), N). case X of [K_End _ -> N, K_Link (_, R) -> count@Loop (R, #add(#int 2, N))];
  longer@func' = \_. \(I, R, C). K_Chain (K_Link (I, R), \X. \A. count@Link (C,) X A);
in #int 0
