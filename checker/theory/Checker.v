(** The certificate checker: cases, a function for each rule, and [accepts]. It is the Rust kernel
    again, for core FG. Invariant.v says what a case means, and Soundness.v has a lemma for each rule. *)

From Coq Require Import List Arith Bool NArith.
From Featherstep Require Import FG FGFacts Typing TL Certificate Effects Symbolic.
Import ListNotations.
Local Open Scope lazy_bool_scope.

(** How TL must end if FG returns: with a value that is related at [t], by passing such a value to an
    exit, or not at all, since FG must not return. *)
Inductive goal := Returns (t : type) | Passes (t : type) (exit : nat) | Never.

Inductive tl_side :=
| Running (run : tl_run)
(** An entry for [M] has its receiver [v], and must reach a value before there are arguments. *)
| Starting (run : tl_run) (M : method) (v : term)
(** A held function is made again. Then it gets the argument [A], in the context [K]. *)
| Receiving (run : tl_run) (A : symbol) (K : list tl_frame)
(** An FG body, which has taken [spent] steps, stands in for the call in the context [K]. *)
| StandIn (run : fg_run) (spent : nat) (t : type) (gives : bool) (K : list tl_frame).

(** [lead] is the FG steps that are taken and not yet spent. [calls] have returned, the newest first. *)
Record case := Open {
  unknowns : nat; known : facts; calls : list (nat * list term * term);
  wanted : goal; lead : nat; fg : fg_run; tl : tl_side }.

Definition with_tl c side := Open (unknowns c) (known c) (calls c) (wanted c) (lead c) (fg c) side.
Definition with_fg c run steps := Open (unknowns c) (known c) (calls c) (wanted c) (steps + lead c) run (tl c).
Definition knowing c v ss := Open (unknowns c) ((v, ss) :: known c) (calls c) (wanted c) (lead c) (fg c) (tl c).

Definition tl_run_of c :=
  match tl c with Running run | Starting run _ _ | Receiving run _ _ => Some run | _ => None end.

Definition with_run c run :=
  with_tl c match tl c with
  | Starting _ M v => Starting run M v
  | Receiving _ A K => Receiving run A K
  | _ => Running run
  end.

Definition has_receiver c := match tl c with Running _ | StandIn _ _ _ _ _ => true | _ => false end.

Definition at_call (run : fg_run) :=
  match run with (Apply (OCall m) (v :: vs), K) => Some (m, v, vs, K) | _ => None end.

Definition tl_call c :=
  match tl c with Running (Give A, Function G :: K) => Some (G, A, K) | _ => None end.

Fixpoint fresh n ts := match ts with [] => [] | t :: ts => Unknown n t :: fresh (S n) ts end.

Fixpoint replaced {A} (l : list A) i a :=
  match l, i with [], _ => [] | _ :: l, 0 => a :: l | b :: l, S i => b :: replaced l i a end.

Section Checker.
Variable T : theory.
Notation D := (source T).

(** A case with an unknown of an empty type has no instance. *)
Definition unless_empty ts (c : case) := if existsb (fun t => is_nil (inhabitants T t)) ts then [] else [c].

(** * Premises and conclusions that rules share *)

Definition fg_asks F (run : fg_run) :=
  match fst run with Apply (OAssert _) [v] => need negb (fg_panics T F run) ;; Some v | _ => None end.

Definition tl_asks F (run : tl_run) :=
  match run with
  | (Give (Inner v), Clauses _ _ :: _) => need negb (tl_panics T F run) ;; Some v
  | _ => None
  end.

(** The value whose type a side must know to go on. A call asks for its receiver's. *)
Definition question c s :=
  match s, tl c, tl_run_of c with
  | Fg, _, _ =>
      need has_receiver c ;;
      match at_call (fg c) with Some (_, v, _, _) => Some v | None => fg_asks (known c) (fg c) end
  | Tl, StandIn run _ _ _ _, _ => fg_asks (known c) run
  | Tl, _, Some (Give _, Function (Entry v _) :: _) => Some v
  | Tl, _, Some run => tl_asks (known c) run
  | Tl, _, None => None
  end.

(** The signature of method [m] of [v], which must be the same whichever struct [v] is. *)
Definition signature_of F v m :=
  R <- spec_of D (TStruct (hd 0 (types T F v))) m ;;
  need forallb (fun s => if spec_eq_dec (spec_of D (TStruct s) m) (Some R) then true else false) (types T F v) ;;
  Some R.

(** The same, for a call that is well typed. *)
Definition typed_call F m v vs := R <- signature_of F v m ;; need all2 (is_of_type T F) vs (params R) ;; Some R.

Definition same_call F m vs n ws := (m =? n) &&& all2 (equal T F) vs ws.

(** FG goes on in [K] with a new unknown of type [t], which [made] has returned, and TL as [side]. *)
Definition going_on c made t K (side : term -> tl_side) :=
  let r := Unknown (unknowns c) t in
  unless_empty [t]
    (Open (S (unknowns c)) (known c) (map (fun call => (call, r)) made ++ calls c) (wanted c) (lead c)
       (Return r, K) (side r)).

Definition is_instance F L vs ts G A :=
  match of_argument L with
  | Some p =>
      all2 (is_of_type T F) vs ts &&&
      fits T (decode T) (stands_for T) F vs ts (of_function L) G &&&
      fits T (decode T) (stands_for T) F vs ts p A
  | None => false
  end.

(** The operands of the lemma's call, as far as TL's application shows them. *)
Definition operands_in F L ts G A :=
  p <- of_argument L ;;
  all_some (fun x t =>
    match find_operand T (decode T) F x t (of_function L) G, find_operand T (decode T) F x t p A, t with
    | Some v, _, _ | _, Some v, _ => Some v
    | _, _, TStruct s => match nth_error (structs D) s with Some [] => Some (Built s []) | _ => None end
    | _, _, _ => None
    end) (seq 0 (length ts)) ts.

(** The inner case of a Cut or a Merge, and how TL goes on in the outer one once that has a result. *)
Definition joined c run t exit :=
  let inner n goal V clauses env :=
    Open n (known c) (calls c) goal 0 run (Running (Give V, [Clauses clauses env])) in
  match tl c, exit with
  | Running (Give V, Clauses clauses env :: K), None =>
      Some (inner (unknowns c) (Returns t) V clauses env, K)
  | Running (Give V, Clauses clauses env :: K), Some i =>
      X <- nth_error env i ;;
      let x := unknowns c in
      Some (inner (S x) (Passes t x) V clauses (replaced env i (Exit x)), Function X :: K)
  | _, _ => None
  end.

(** * The rules *)

Definition done c : option (list case) :=
  let F := known c in
  match fg c, tl c, wanted c with
  | (Return v, []), Running (Give V, []), Returns t => need is_related T F t v V ;; Some []
  | (Return v, []), Running (Give V, [Function (Exit x)]), Passes t y =>
      need x =? y ;; need is_related T F t v V ;; Some []
  | _, _, _ => None
  end.

(** Done, with a panic on both sides. *)
Definition done_panics c : option (list case) :=
  need fg_panics T (known c) (fg c) ;;
  match tl c with
  | Running run => need tl_panics T (known c) run ;; Some []
  | StandIn run spent _ _ _ => need spent <=? lead c ;; need fg_panics T (known c) run ;; Some []
  | _ => None
  end.

Definition split c s :=
  v <- question c s ;; Some (map (fun own => knowing c v [own]) (types T (known c) v)).

Definition divide c s chosen :=
  v <- question c s ;;
  let these := filter (fun own => member own chosen) (types T (known c) v) in
  let others := filter (fun own => negb (member own chosen)) (types T (known c) v) in
  need negb (is_nil these || is_nil others) ;;
  Some [knowing c v these; knowing c v others].

Definition unfold_fg c :=
  need has_receiver c ;;
  '(m, v, vs, K) <- at_call (fg c) ;;
  s <- struct_of T (known c) v ;;
  M <- lookup D m s ;;
  Some [with_fg c (Eval (body M) (v :: vs), K) 1].

Definition unfold_tl c :=
  match tl_call c, tl_run_of c with
  | Some (Held G V _ _, A, K), _ => run <- enter T G V [] ;; Some [with_tl c (Receiving run A K)]
  | _, Some (Give A, Function G :: K) => run <- enter T G A K ;; Some [with_run c run]
  | _, _ => None
  end.

(** The method that [G] is related to, and the value that the receiver [V] is related to. *)
Definition held F G V :=
  let at_struct m s := v <- decode T F (TStruct s) V ;; Some (m, v) in
  match G with
  | Entry v m =>
      if match V with Inner w => same_term v w | _ => false end then Some (m, v) else
      s <- struct_of T F v ;; at_struct m s
  | Related m s | Name m s => need stands_for T F m s G ;; at_struct m s
  | _ => None
  end.

Definition hold c :=
  '(G, V, K) <- tl_call c ;;
  '(m, v) <- held (known c) G V ;;
  Some [with_tl c (Running (Give (Held G V m v), K))].

Definition match_calls c :=
  let F := known c in
  '(m, v, vs, K) <- at_call (fg c) ;;
  match tl_call c with
  | Some (Held _ _ n w, A, L) =>
      need m =? n ;;
      need equal T F w v ;;
      R <- signature_of F v m ;;
      Vs <- items T F A ;;
      ws <- all_some (decode T F) (params R) Vs ;;
      need all2 (equal T F) vs ws ;;
      Some (going_on c [(m, v :: vs)] (result R) K (fun r => Running (Give (image r (result R)), L)))
  | _ => None
  end.

Definition recall c number :=
  need has_receiver c ;;
  '(m, v, vs, K) <- at_call (fg c) ;;
  '(n, ws, r) <- nth_error (rev (calls c)) number ;;
  need same_call (known c) m (v :: vs) n ws ;;
  Some [with_fg c (Return r, K) 0].

Definition fold c number :=
  '(m, v, vs, K) <- at_call (fg c) ;;
  '(G, A, K') <- tl_call c ;;
  L <- nth_error (claims T) number ;;
  need of_name L =? m ;;
  M <- lookup D m (of_receiver L) ;;
  need is_instance (known c) L (v :: vs) (variables M) G A ;;
  let t := result (signature M) in
  Some (if never L then [] else going_on c [(m, v :: vs)] t K (fun r => Running (Give (image r t), K'))).

Definition cut c exit :=
  match fg c, tl c with
  | (Apply (OAssert t) vs, K), Running run =>
      _ <- fg_asks (known c) (fg c) ;;
      _ <- tl_asks (known c) run ;;
      '(inner, L) <- joined c (Apply (OAssert t) vs, []) t exit ;;
      Some (inner :: going_on c [] t K (fun r => Running (Give (image r t), L)))
  | _, _ => None
  end.

Definition merge c t exit :=
  match tl c with
  | Running run =>
      v <- tl_asks (known c) run ;;
      need declared D t &&& is_of_type T (known c) v t ;;
      '(inner, L) <- joined c (Return v, []) t exit ;;
      Some [inner; with_tl c (Running (Give (image v t), L))]
  | _ => None
  end.

Definition never_returns F (call : nat * list term * term) :=
  match call with
  | (m, v :: vs, _) =>
      match struct_of T F v, typed_call F m v vs with Some s, Some _ => listed (loops T) m s | _, _ => false end
  | _ => false
  end.

Definition endless c : option (list case) :=
  need has_receiver c ;; need existsb (never_returns (known c)) (calls c) ;; Some [].

Definition skip c :=
  need has_receiver c ;;
  '(m, v, vs, K) <- at_call (fg c) ;;
  need member m (returns T) ;;
  R <- typed_call (known c) m v vs ;;
  Some (going_on c [] (result R) K (fun _ => tl c)).

(** The FG call that TL's application is related to, and whether TL may go on after it. *)
Definition expanded F number G A :=
  match number, G with
  | Some number, _ =>
      L <- nth_error (claims T) number ;;
      M <- lookup D (of_name L) (of_receiver L) ;;
      vs <- operands_in F L (variables M) G A ;;
      need is_instance F L vs (variables M) G A ;;
      Some (M, vs, negb (never L))
  | None, Held _ _ m v =>
      s <- struct_of T F v ;;
      M <- lookup D m s ;;
      Vs <- items T F A ;;
      vs <- all_some (decode T F) (params (signature M)) Vs ;;
      Some (M, v :: vs, true)
  | None, _ => None
  end.

Definition expand c number :=
  '(G, A, K) <- tl_call c ;;
  '(M, vs, gives) <- expanded (known c) number G A ;;
  Some [with_tl c (StandIn (Eval (body M) vs, []) 1 (result (signature M)) gives K)].

Definition pair_calls c :=
  match tl c with
  | StandIn run spent t gives L =>
      need spent <=? lead c ;;
      '(m, v, vs, K) <- at_call (fg c) ;;
      '(n, w, ws, K') <- at_call run ;;
      need same_call (known c) m (v :: vs) n (w :: ws) ;;
      R <- typed_call (known c) m v vs ;;
      Some (going_on c [(m, v :: vs)] (result R) K (fun r => StandIn (Return r, K') spent t gives L))
  | _ => None
  end.

Definition resume c :=
  match tl c with
  | StandIn (Return v, []) spent t true K =>
      need spent <=? lead c ;;
      Some [Open (unknowns c) (known c) (calls c) (wanted c) (lead c - spent) (fg c) (Running (Give (image v t), K))]
  | _ => None
  end.

(** * Between two rules *)

Definition or_else {A} (a : option A) (b : unit -> option A) := match a with None => b tt | _ => a end.

Definition move_fg c :=
  need has_receiver c ;; '(run, steps) <- fg_move T (known c) (fg c) ;; Some [with_fg c run steps].

Definition move_tl c :=
  match tl c, tl_run_of c with
  | StandIn run spent t gives K, _ =>
      '(run, steps) <- fg_move T (known c) run ;; Some [with_tl c (StandIn run (steps + spent) t gives K)]
  | _, Some run => run <- tl_move T (known c) run ;; Some [with_run c run]
  | _, None => None
  end.

(** A function has reached a value on its receiver, and is applied to its arguments. *)
Definition give_arguments c :=
  match tl c with
  | Receiving (Give G, []) A K => unfold_tl (with_tl c (Running (Give A, Function G :: K)))
  | Starting (Give G, []) M v =>
      let ts := params (signature M) in
      let vs := fresh (unknowns c) ts in
      let run := (Give (tuple_of (zip_with image vs ts)), [Function G]) in
      match unless_empty ts (Open (length ts + unknowns c) (known c) (calls c) (Returns (result (signature M))) 0
                               (Eval (body M) (v :: vs), []) (Running run)) with
      | [c] => unfold_tl c
      | _ => Some []
      end
  | _ => None
  end.

Definition move c := or_else (move_tl c) (fun _ => or_else (give_arguments c) (fun _ => move_fg c)).

(** Takes [next] for as long as it applies. *)
Fixpoint repeatedly (next : case -> option (list case)) n c :=
  match n with
  | 0 => [c]
  | S n => match next c with Some [c] => repeatedly next n c | Some cs => cs | None => [c] end
  end.

Definition advance := repeatedly move (depth T).

Definition finish c := or_else (done c) (fun _ => done_panics c).

(** Main's two runs as its proof: every call is unfolded, and then Done applies. *)
Definition run c :=
  let next c := or_else (move c) (fun _ => or_else (unfold_fg c) (fun _ => unfold_tl c)) in
  match repeatedly next (depth T) c with [c] => finish c | _ => None end.

Definition apply_rule r c :=
  match r with
  | Done => finish c
  | Split s => split c s
  | Divide s chosen => divide c s chosen
  | Unfold Fg => unfold_fg c
  | Unfold Tl => unfold_tl c
  | Hold => hold c
  | Match => match_calls c
  | Recall number => recall c number
  | Fold number => fold c number
  | Cut exit => cut c exit
  | Merge t exit => merge c t exit
  | Endless => endless c
  | Skip => skip c
  | Expand number => expand c number
  | Pair => pair_calls c
  | Resume => resume c
  | Run => run c
  end.

Fixpoint follow rules cases :=
  match rules, cases with
  | [], [] => true
  | r :: rules, c :: cases =>
      match apply_rule r c with Some next => follow rules (flat_map advance next ++ cases) | None => false end
  | _, _ => false
  end.

(** * Obligations *)

Definition lemma_goal L M := if never L then Never else Returns (result (signature M)).

(** The case that a lemma starts from. Both sides have taken a step into it. *)
Definition first_cases L :=
  M <- lookup D (of_name L) (of_receiver L) ;;
  need match of_function L with SMethod _ _ | SClosure _ _ => true | _ => false end ;;
  need if of_argument L then true else negb (never L) ;;
  let ts := variables M in
  let vs := fresh 0 ts in
  let first n side := Open n [] [] (lemma_goal L M) 0 (Eval (body M) vs, []) side in
  if is_nil (inhabitants T (TStruct (receiver M))) then Some [] else
  match of_argument L with
  | None =>
      let v := Unknown 0 (TStruct (receiver M)) in
      '(G, n) <- instance T [] [] (of_function L) 1 ;;
      run <- enter T G (Inner v) [] ;;
      Some [first n (Starting run M v)]
  | Some p =>
      '(G, n) <- instance T vs ts (of_function L) (length ts) ;;
      '(A, n) <- instance T vs ts p n ;;
      run <- enter T G A [] ;;
      Some (unless_empty ts (first n (Running run)))
  end.

Definition proves cases rules :=
  match cases with Some cases => follow rules (flat_map advance cases) | None => false end.

End Checker.

Definition theory_of P Q C :=
  let D := declarations P in
  Theory D (lets Q) (tabled D (empty_structs C)) (N.to_nat (fuel C)) (map fst (lemmas C)) (returning C)
    (endless_methods C).

(** Whether [C] proves that the main of [P], which has type [t], is related to that of [Q]. *)
Definition accepts_main P t Q C :=
  let D := declarations P in
  let T := theory_of P Q C in
  let main := Open 0 [] [] (Returns t) 0 (Eval (FG.main P) [], []) (Running (Evaluate (TL.main Q) [], [])) in
  match type_program P with Some u => same_type t u | None => false end &&&
  forallb (is_scoped 0) (TL.main Q :: map snd (lets Q)) &&&
  are_empty D (empty_structs C) &&&
  always_return D (returning C) &&&
  never_return D (endless_methods C) &&&
  forallb (fun '(L, rules) => proves T (first_cases T L) rules) (lemmas C) &&&
  proves T (Some [main]) (main_proof C).

(** Whether it also has a lemma for each method and its own name. *)
Definition accepts P t Q C :=
  let T := theory_of P Q C in
  let has_lemma M := let m := name (signature M) in stands_for T [] m (receiver M) (Name m (receiver M)) in
  accepts_main P t Q C &&& forallb has_lemma (methods (declarations P)).
