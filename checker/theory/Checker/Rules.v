(** The checker's cases, and a function for each rule. It is the Rust kernel again.
    Invariant.v says what a case means, and Soundness.v has a lemma for each rule. *)

From Coq Require Import List Arith Bool NArith.
From Featherstep.Spec Require Import FG Typing TL Layouts.
From Featherstep.Spec Require LayoutRelation.
From Featherstep.Computing Require Import Effects Tables.
From Featherstep.Checker Require Import Certificate Symbolic.
From Featherstep.Checker Require Export Following.
Import ListNotations.
Local Open Scope lazy_bool_scope.

(** How TL must end if FG returns: with a value that is related at [t], by passing such a value to an
    exit, or as a lemma says whose variables are [vs]. *)
Inductive goal := Returns (t : type) | Passes (t : type) (exit : nat) | Promised (t : type) (g : gives) (vs : list term).

Inductive tl_side :=
| Running (run : tl_run)
(** A function for [M] has the operands [vs], and must reach a value before the applications [ps] are given. *)
| Starting (run : tl_run) (M : method) (ps : list Layouts.pattern) (vs : list term)
(** A held function is made again, with the rest of what it was [given]. Then it gets the argument [A], in the context [K]. *)
| Receiving (run : tl_run) (given : list symbol) (A : symbol) (K : list tl_frame)
(** An FG body, which has taken [spent] steps, stands in for the call in the context [K]. *)
| StandIn (run : fg_run) (spent : nat) (t : type) (g : gives) (vs : list term) (K : list tl_frame).

(** [lead] is the FG steps that are taken and not yet spent. [calls] have returned, the newest first. *)
Record case := Open {
  unknowns : nat; known : facts; calls : list (N * list term * term);
  wanted : goal; lead : nat; fg : fg_run; tl : tl_side }.

Definition with_tl c side := Open (unknowns c) (known c) (calls c) (wanted c) (lead c) (fg c) side.
Definition with_fg c run steps := Open (unknowns c) (known c) (calls c) (wanted c) (steps + lead c) run (tl c).
Definition knowing c fact := Open (unknowns c) (fact :: known c) (calls c) (wanted c) (lead c) (fg c) (tl c).

Definition tl_run_of c :=
  match tl c with Running run | Starting run _ _ _ | Receiving run _ _ _ => Some run | _ => None end.

Definition with_run c run :=
  with_tl c match tl c with
  | Starting _ M ps vs => Starting run M ps vs
  | Receiving _ given A K => Receiving run given A K
  | _ => Running run
  end.

Definition has_receiver c := match tl c with Running _ | StandIn _ _ _ _ _ _ => true | _ => false end.

Definition at_call (run : fg_run) :=
  match run with (Apply (OCall m) (v :: vs) _, K) => Some (m, v, vs, K) | _ => None end.

Definition tl_call c :=
  match tl c with Running (Give A, Function G :: K) => Some (G, A, K) | _ => None end.

Fixpoint fresh n ts := match ts with [] => [] | t :: ts => Unknown n t :: fresh (S n) ts end.

(** An application of a call of [M], with the unknowns from [n] on in its holes. *)
Definition each_argument (argument : Layouts.pattern -> nat -> symbol) :=
  fix all ps n := match ps with [] => [] | p :: ps => argument p n :: all ps (length (holes_in p) + n) end.
Fixpoint argument M p n :=
  match p with
  | Hole x => let t := LayoutRelation.type_at M x in image (Unknown n t) t
  | Made c ps => Data c (each_argument (argument M) ps n)
  end.

Section Rules.
Variable T : theory.
Notation D := (source T).
Notation X := (tabled T).

(** A case with an unknown of an empty type has no instance. *)
Definition unless_empty ts (c : case) := if existsb (fun t => is_nil (inhabitants T t)) ts then [] else [c].

(** * Premises and conclusions that rules share *)

Definition asked verdict := match verdict with Asks q => Some q | _ => None end.

Definition fg_asks F (run : fg_run) :=
  match fst run with
  | Apply (OAssert _ | OConvert _ _) [v] _ => need negb (fg_panics T F run) ;; Some (WhichType v)
  | Apply (OIf _ _ _ _) [v] _ => Some (Whether (fst (positive v)))
  | Apply (OPrim p t) vs _ => asked (primitive_at T F p t vs)
  | _ => None
  end.

Definition unknown_type F V := match spelled_out T F V with Inner v | Tagged v _ => Some (WhichType v) | _ => None end.

Definition tl_asks F (run : tl_run) :=
  match run with
  | (Give V, Clauses _ _ :: _) => need negb (tl_panics T F run) ;; unknown_type F V
  | (Give V, Branches _ _ _ :: _) =>
      match decode T F (TStruct 2) V with Some v => Some (Whether (fst (positive v))) | None => unknown_type F V end
  | (Give V, Operands p :: _) =>
      match asked (tl_primitive T F p V) with None => Vs <- items T F V ;; first_some (unknown_type F) Vs | q => q end
  | _ => None
  end.

(** What a side must know to go on. A call asks for the type of its receiver. *)
Definition question_of c s :=
  match s, tl c, tl_run_of c with
  | Fg, _, _ =>
      need has_receiver c ;;
      match at_call (fg c) with Some (_, v, _, _) => Some (WhichType v) | None => fg_asks (known c) (fg c) end
  | Tl, StandIn run _ _ _ _ _, _ => fg_asks (known c) run
  | Tl, _, Some (Give _, Function (Entry v _) :: _) => Some (WhichType v)
  | Tl, _, Some run => tl_asks (known c) run
  | Tl, _, None => None
  end.

Definition is_quiet_name m := negb (member m (printers T)).

(** The signature of method [m] of [v], which must be the same whichever struct [v] is. *)
Definition signature_of F v m :=
  match match declared_type T v with TIface _ as t => Table.spec_of X t m | TStruct _ => None end with
  | Some R => Some R
  | None =>
      R <- Table.spec_of X (TStruct (hd 0%N (types T F v))) m ;;
      need forallb (fun s => if spec_eq_dec (Table.spec_of X (TStruct s) m) (Some R) then true else false) (types T F v) ;;
      Some R
  end.

(** The same, for a call that is well typed. *)
Definition typed_call F m v vs := R <- signature_of F v m ;; need all2 (is_of_type T F) vs (params R) ;; Some R.

Definition same_call F m vs n ws := (m == n) &&& all2 (equal T F) vs ws.

Definition next_unknown c t := Unknown (unknowns c) t.

(** FG goes on in [K] with the next unknown, of type [t], which [made] has returned, and TL as [side]. *)
Definition going_on c made t K side :=
  let r := next_unknown c t in
  unless_empty [t]
    (Open (S (unknowns c)) (known c) (map (fun call => (call, r)) made ++ calls c) (wanted c) (lead c)
       (Return r, K) side).

Fixpoint is_match F p v :=
  match p with
  | AnyValue => true
  | ThisLiteral c => match literal_of F v with Some d => same_literal c d | None => false end
  | ThisStruct s ps => is_struct T F v s &&& negb (is_scalar D s) &&& all2 (is_match F) ps (fields_of T v s)
  end.

(** [v], which matches [p], with what that says of it. *)
Fixpoint specialised p v :=
  match p with
  | AnyValue => v
  | ThisLiteral c => Scalar c
  | ThisStruct s ps => Built s (zip_with specialised ps (fields_of T v s))
  end.

Fixpoint narrowed ps ts :=
  match ps, ts with
  | p :: ps, t :: ts => match p with ThisStruct s _ => TStruct s | _ => t end :: narrowed ps ts
  | _, _ => ts
  end.

(** The types of a lemma's operands, and a pattern for each. *)
Definition operand_types L M := narrowed (of_operands L) (variables M).
Definition patterns L M := map (fun x => nth x (of_operands L) AnyValue) (seq 0 (length (variables M))).

(** For a lemma with no argument: the form of its call, the types of what its shape may name, and that shape. *)
Definition called L :=
  match of_function L with
  | SDeclared => (method_form (forms T), [], SMethod (of_name L) (of_receiver L))
  | p => (entry_form (forms T), LayoutRelation.captured (forms T) (TStruct (of_receiver L)), p)
  end.

Definition is_instance F L vs ts G A :=
  match of_argument L with
  | Some p =>
      all2 (is_of_type T F) vs ts &&&
      fits T (decode T) (stands_for T) F vs ts (of_function L) G &&&
      fits T (decode T) (stands_for T) F vs ts p A
  | None => false
  end.

(** The lemma's variables from number [first] on, as far as TL's application shows them. *)
Definition operands_in F L first ts G A :=
  p <- of_argument L ;;
  all_some (fun x t =>
    match find_operand T (decode T) F x t (of_function L) G, find_operand T (decode T) F x t p A, t with
    | Some v, _, _ | _, Some v, _ => Some v
    | _, _, TStruct s => match Table.declaration X s with Some [] => Some (Built s []) | _ => None end
    | _, _, _ => None
    end) (seq first (length ts)) ts.

(** The accumulators with which TL's application is an instance of the lemma, for a call on [vs]. *)
Definition instance_of F L M vs G A :=
  us <- operands_in F L (length vs) (accumulators L) G A ;;
  need length vs =? length (variables M) ;;
  need all2 (is_of_type T F) vs (variables M) &&& all2 (is_match F) (patterns L M) vs ;;
  need is_instance F L (vs ++ us) (operand_types L M ++ accumulators L) G A ;;
  Some us.

(** The inner case of a Cut or a Merge, and how TL goes on in the outer one once that has a result. *)
Definition joined c run t exit :=
  let x := unknowns c in
  match tl c with
  | Running whole =>
      '(alone, K) <- cut_out whole exit x ;;
      Some (Open (if exit then S x else x) (known c) (calls c) (if exit then Passes t x else Returns t) 0 run (Running alone), K)
  | _ => None
  end.

(** TL goes on in [K] with what is promised of the result [v]. *)
Definition as_promised F t g vs v K := '(u, t) <- promise T F t g vs v ;; Some (Running (Give (image u t), K)).

(** * The rules *)

Definition done c : option (list case) :=
  let F := known c in
  match fg c, tl c, wanted c with
  | (Return v, []), Running (Give V, []), Returns t => need is_related T F t v V ;; Some []
  | (Return v, []), Running (Give V, []), Promised t g vs =>
      '(v, t) <- promise T F t g vs v ;; need is_related T F t v V ;; Some []
  | (Return v, []), Running (Give V, [Function (Exit x)]), Passes t y =>
      need x =? y ;; need is_related T F t v V ;; Some []
  | _, _, _ => None
  end.

(** Done, with a panic on both sides. *)
Definition done_panics c : option (list case) :=
  need fg_panics T (known c) (fg c) ;;
  match tl c with
  | Running run => need tl_panics T (known c) run ;; Some []
  | StandIn run spent _ _ _ _ => need spent <=? lead c ;; need fg_panics T (known c) run ;; Some []
  | _ => None
  end.

Definition split c s :=
  q <- question_of c s ;;
  match q with
  | WhichType v => Some (map (fun own => knowing c (Among v [own])) (types T (known c) v))
  | Whether v => need is_scalar D 2 &&& is_struct T (known c) v 2 ;; Some [knowing c (Truth v true); knowing c (Truth v false)]
  end.

Definition divide c s chosen :=
  v <- match question_of c s with Some (WhichType v) => Some v | _ => None end ;;
  let these := filter (fun own => member own chosen) (types T (known c) v) in
  let others := filter (fun own => negb (member own chosen)) (types T (known c) v) in
  need negb (is_nil these || is_nil others) ;;
  Some [knowing c (Among v these); knowing c (Among v others)].

Definition unfold_fg c :=
  need has_receiver c ;;
  '(m, v, vs, K) <- at_call (fg c) ;;
  s <- struct_of T (known c) v ;;
  M <- Table.lookup X m s ;;
  Some [with_fg c (Eval (body M) (v :: vs), K) 1].

Definition unfold_tl c :=
  match tl_call c, tl_run_of c with
  | Some (Held G (V :: given) _, A, K), _ => run <- enter T G V [] ;; Some [with_tl c (Receiving run given A K)]
  | _, Some (Give A, Function G :: K) => run <- enter T G A K ;; Some [with_run c run]
  | _, _ => None
  end.

(** A function that is related to a method, what it has been given, and the operands so far. *)
Definition as_held G :=
  match G with
  | Held f given vs => Some (f, given, vs)
  | Entry v _ => Some (G, [], LayoutRelation.captured (forms T) v)
  | Related _ _ => Some (G, [], [])
  | Name m s => need is_declared T m s ;; Some (G, [], [])
  | _ => None
  end.

(** The form in which it is called, and its method's signature. *)
Definition callee F f :=
  match f with
  | Entry v m => R <- signature_of F v m ;; Some (entry_form (forms T), R)
  | Related m s => M <- Table.lookup X m s ;; Some (entry_form (forms T), signature M)
  | Name m s => M <- Table.lookup X m s ;; Some (method_form (forms T), signature M)
  | _ => None
  end.

(** The FG operand that it takes [V] for, in the hole [x]. *)
Definition operand_in F f R x V :=
  match x, f with
  | Item j, _ => decode T F (nth j (params R) (TStruct 0)) V
  | _, Entry v _ =>
      if match seen T V with Inner w => same_term v w | _ => false end then Some v else
      s <- struct_of T F v ;; decode T F (TStruct s) V
  | _, (Related _ s | Name _ s) => decode T F (TStruct s) V
  | _, _ => None
  end.

(** The related function [G] once it has had the application [A], and whether that is its last. *)
Definition applied F G A :=
  '(f, given, vs) <- as_held G ;;
  '(fs, R) <- callee F f ;;
  match skipn (length given) (call_patterns fs (length (params R))) with
  | p :: later =>
      Vs <- read T F p A ;;
      us <- all_some (operand_in F f R) (holes_in p) Vs ;;
      Some (f, given ++ [A], vs ++ us, R, is_nil later)
  | [] => None
  end.

(** The signature and the operands of the call that the last application of a related function makes. *)
Definition last_applied F G A := '(_, _, vs, R, is_last) <- applied F G A ;; need is_last ;; Some (R, vs).

Definition hold c :=
  '(G, A, K) <- tl_call c ;;
  '(f, given, vs, _, is_last) <- applied (known c) G A ;;
  need negb is_last ;;
  Some [with_tl c (Running (Give (Held f given vs), K))].

(** The value that TL comes to with no rule. *)
Fixpoint value_within n F (run : tl_run) :=
  match n, run with
  | _, (Give V, []) => Some V
  | S n, _ => run <- tl_move T F run ;; value_within n F run
  | _, _ => None
  end.

(** Whether the run gives an entry for method [m] of [v], perhaps in a pair after [v] itself. *)
Definition selects (is_pair : bool) F v m run :=
  let is_entry := is_entry T (stands_for T) F v m in
  match value_within (depth T) F run with
  | Some V =>
      if is_pair then match items T F V with Some [U; Y] => is_inside T (decode T) F v U &&& is_entry Y | _ => false end
      else is_entry V
  | None => false
  end.

Definition select c m :=
  match tl_run_of c with
  | Some (Give V, frame :: K) =>
      v <- match tl_asks (known c) (Give V, [frame]) with Some (WhichType v) => Some v | _ => None end ;;
      let always is_pair := every (fun s => selects is_pair (Among v [s] :: known c) v m (Give V, [frame])) (types T (known c) v) in
      if always true then Some [with_run c (Give (tuple_of [Inner v; Entry v m]), K)]
      else need always false ;; Some [with_run c (Give (Entry v m), K)]
  | _ => None
  end.

Definition match_calls c :=
  '(m, v, vs, K) <- at_call (fg c) ;;
  '(G, A, L) <- tl_call c ;;
  '(R, ws) <- last_applied (known c) G A ;;
  need same_call (known c) m (v :: vs) (name R) ws ;;
  Some (going_on c [(m, v :: vs)] (result R) K (Running (Give (image (next_unknown c (result R)) (result R)), L))).

Definition recall c number :=
  need has_receiver c ;;
  '(m, v, vs, K) <- at_call (fg c) ;;
  '(n, ws, r) <- nth_error (rev (calls c)) number ;;
  need same_call (known c) m (v :: vs) n ws ;;
  need is_quiet_name m ;;
  Some [with_fg c (Return r, K) 0].

Definition fold c number :=
  '(m, v, vs, K) <- at_call (fg c) ;;
  '(G, A, K') <- tl_call c ;;
  L <- claim_at T number ;;
  need of_name L == m ;;
  M <- Table.lookup X m (of_receiver L) ;;
  us <- instance_of (known c) L M (v :: vs) G A ;;
  let t := result (signature M) in
  if match of_result L with Nothing => true | _ => is_nil (inhabitants T t) end then Some [] else
  side <- as_promised (known c) t (of_result L) ((v :: vs) ++ us) (next_unknown c t) K' ;;
  Some (going_on c [(m, v :: vs)] t K side).

Definition cut c exit :=
  match fg c, tl c with
  | (Apply o vs env, K), Running run =>
      let t := type_of D [] (Node o []) in
      _ <- fg_asks (known c) (fg c) ;;
      _ <- tl_asks (known c) run ;;
      '(inner, L) <- joined c (Apply o vs env, []) t exit ;;
      Some (inner :: going_on c [] t K (Running (Give (image (next_unknown c t) t), L)))
  | _, _ => None
  end.

Definition merge c t exit :=
  match tl c with
  | Running run =>
      v <- match tl_asks (known c) run with Some (WhichType v) => Some v | _ => None end ;;
      need Table.declared X t &&& is_of_type T (known c) v t ;;
      '(inner, L) <- joined c (Return v, []) t exit ;;
      Some [inner; with_tl c (Running (Give (image v t), L))]
  | _ => None
  end.

Definition never_returns F (call : N * list term * term) :=
  match call with
  | (m, v :: vs, _) =>
      is_quiet_name m &&&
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
  Some (going_on c [] (result R) K (tl c)).

(** The FG call that TL's application is related to, with the lemma's accumulators and what it gives. *)
Definition expanded F number G A :=
  match number with
  | Some number =>
      L <- claim_at T number ;;
      M <- Table.lookup X (of_name L) (of_receiver L) ;;
      vs <- operands_in F L 0 (operand_types L M) G A ;;
      us <- instance_of F L M vs G A ;;
      Some (M, vs, us, of_result L)
  | None =>
      '(R, vs) <- last_applied F G A ;;
      v <- hd_error vs ;;
      s <- struct_of T F v ;;
      M <- Table.lookup X (name R) s ;;
      Some (M, vs, [], Result)
  end.

Definition expand c number :=
  '(G, A, K) <- tl_call c ;;
  '(M, vs, us, g) <- expanded (known c) number G A ;;
  Some [with_tl c (StandIn (Eval (body M) vs, []) 1 (result (signature M)) g (vs ++ us) K)].

Definition pair_calls c :=
  match tl c with
  | StandIn run spent t g us L =>
      need spent <=? lead c ;;
      '(m, v, vs, K) <- at_call (fg c) ;;
      '(n, w, ws, K') <- at_call run ;;
      need same_call (known c) m (v :: vs) n (w :: ws) ;;
      need is_quiet_name m ;;
      R <- typed_call (known c) m v vs ;;
      Some (going_on c [(m, v :: vs)] (result R) K (StandIn (Return (next_unknown c (result R)), K') spent t g us L))
  | _ => None
  end.

Definition resume c :=
  match tl c with
  | StandIn (Return v, []) spent t g vs K =>
      need spent <=? lead c ;;
      side <- as_promised (known c) t g vs v K ;;
      Some [Open (unknowns c) (known c) (calls c) (wanted c) (lead c - spent) (fg c) side]
  | _ => None
  end.

(** The two sides are at a print of [v] and of [u]. *)
Definition at_prints c :=
  match fg c, tl c with
  | (Apply (OPrim (PPrint i) t) [v] _, K), Running (Give V, Operands (PPrint j) :: L) =>
      match tl_operands T (known c) (PPrint j) V with Some (_, [u]) => Some (i, t, v, K, (j, V, u, L)) | _ => None end
  | _, _ => None
  end.

Definition print c :=
  '(i, _, v, K, (j, _, u, L)) <- at_prints c ;;
  need i =? j ;;
  need equal T (known c) v u ;;
  Some [with_tl (with_fg c (Return v, K) 1) (Running (Give (Inner v), L))].

(** * Between two rules *)

Definition move_fg c :=
  need has_receiver c ;; '(run, steps) <- fg_move T (known c) (fg c) ;; Some [with_fg c run steps].

Definition move_tl c :=
  match tl c, tl_run_of c with
  | StandIn run spent t g vs K, _ =>
      '(run, steps) <- fg_move T (known c) run ;; Some [with_tl c (StandIn run (steps + spent) t g vs K)]
  | _, Some run => run <- tl_move T (known c) run ;; Some [with_run c run]
  | _, None => None
  end.

(** The cases that are left once a function for [M], which had the operands [vs], has had new unknowns in the
    application [p], and goes on as [run]. After the last application, FG starts on the body. *)
Definition having_had c M p later vs run :=
  let ts := map (LayoutRelation.type_at M) (holes_in p) in
  let all := vs ++ fresh (unknowns c) ts in
  let next := Open (length ts + unknowns c) (known c) (calls c) (Returns (result (signature M))) 0 (Eval (body M) all, []) in
  match later with
  | [] => unless_empty (map (declared_type T) all) (next (Running run))
  | _ => [next (Starting run M later all)]
  end.

(** A function has reached a value on one application, and is given the next. *)
Definition give_arguments c :=
  match tl c with
  | Receiving (Give G, []) [] A K => unfold_tl (with_tl c (Running (Give A, Function G :: K)))
  | Receiving (Give G, []) (V :: given) A K => unfold_tl (with_tl c (Receiving (Give V, [Function G]) given A K))
  | Starting (Give G, []) M (p :: later) vs =>
      match having_had c M p later vs (Give (argument M p (unknowns c)), [Function G]) with
      | [c] => unfold_tl c
      | cs => Some cs
      end
  | _ => None
  end.

Definition move c := or_else (move_tl c) (fun _ => or_else (give_arguments c) (fun _ => move_fg c)).

Definition advance := repeatedly move (depth T).

Definition finish c := or_else (done c) (fun _ => done_panics c).

(** Both sides write the same byte of a known text. *)
Definition write_byte c :=
  '(i, t, v, K, (j, V, u, L)) <- at_prints c ;;
  let next v i := match literal_of (known c) v with Some (LString s) => nth_error s i | _ => None end in
  a <- next v i ;;
  b <- next u j ;;
  need (a =? b)%N ;;
  Some [with_tl (with_fg c (Apply (OPrim (PPrint (S i)) t) [v] [], K) 0) (Running (Give V, Operands (PPrint (S j)) :: L))].

(** Main's two runs as its proof: every call is unfolded, and then Done applies. *)
Definition run c :=
  let next c := or_else (move c) (fun _ => or_else (unfold_fg c) (fun _ => or_else (unfold_tl c) (fun _ => write_byte c))) in
  match repeatedly next (depth T) c with [c] => finish c | _ => None end.

(** Absurd is not here, for it leaves no case but a condition. *)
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
  | Print => print c
  | Absurd => None
  | Run => run c
  | Select m => select c m
  | Cast | Repeat => None
  end.

End Rules.
