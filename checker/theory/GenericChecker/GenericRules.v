(** The cases and the rules under dictionaries. It is the Rust kernel again. There is no stand-in, and so no lead. *)

From Coq Require Import List Arith Bool NArith.
From Featherstep.Spec Require Import Options FGG FGGTyping TL Dictionaries Casts.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Certificate Symbols TargetMachine Following.
From Featherstep.Checker Require Symbolic Rules.
From Featherstep.GenericChecker Require Import Erasure Knowledge Subtyping Relating SourceMachine.
Import ListNotations.
Local Open Scope lazy_bool_scope.

(** If FGG returns a value of type [t], TL has what [g] says of that and of [vs]. It returns it, or passes it to an exit. *)
Record aim := Aim { aim_type : term; aim_gives : gives; aim_variables : list term; aim_exit : option nat }.
Definition returning t exit := Aim t Result [] exit.

Inductive tl_side :=
| Running (run : tl_run)
(** A held function is made again. Then it gets the argument [A], in the context [L]. *)
| Receiving (run : tl_run) (A : symbol) (L : list tl_frame).

(** A call that has returned: its name, its type arguments, its operands, and its result. *)
Definition call : Type := N * list term * list term * term.

Inductive task :=
(** A function for [M], at the type arguments [ts], must reach a value before it is given its receiver, and before its arguments. *)
| Starting (M : method) (ts : list term) (receiver : option term) (run : tl_run)
| Relating (calls : list call) (wanted : aim) (fg : fg_run) (tl : tl_side).

Record case := Open { known : knowledge; work : task }.

Definition with_known c F := Open F (work c).

Definition tl_run_of c := match work c with Starting _ _ _ run | Relating _ _ _ (Running run | Receiving run _ _) => run end.

Definition with_run c run :=
  Open (known c) match work c with
  | Starting M ts v _ => Starting M ts v run
  | Relating calls wanted fg (Running _) => Relating calls wanted fg (Running run)
  | Relating calls wanted fg (Receiving _ A L) => Relating calls wanted fg (Receiving run A L)
  end.

(** A case whose function has all its operands. *)
Record pair := Pair_of { calls : list call; wanted : aim; fg : fg_run; tl : tl_run }.
Definition relating F P := Open F (Relating (calls P) (wanted P) (fg P) (Running (tl P))).
Definition with_runs P fg tl := Pair_of (calls P) (wanted P) fg tl.

Definition on_pair (rule : knowledge -> pair -> option (list case)) c :=
  match work c with Relating calls wanted fg (Running tl) => rule (known c) (Pair_of calls wanted fg tl) | _ => None end.

Definition tl_call (run : tl_run) := match run with (Give A, Function G :: L) => Some (G, A, L) | _ => None end.

Section Rules.
Variable T : setting.
Notation D := (source T).
Notation J := (judged T).
Notation enter := (enter_in (definition (target T))).

(** A case with an unknown that can have no value has no instance. *)
Definition unless_empty vs c := if existsb (has_no_values T (known c)) vs then [] else [c].
Definition if_possible c F := match F with Some F => [with_known c F] | None => [] end.

(** * Premises and conclusions that rules share *)

(** The value or the type whose constructor is the head of [V], with the constructor for each candidate. *)
Definition tag_of F V :=
  match seen T F V with Inner v => Some (v, K) | Represents t => Some (t, fun d => descriptor (described T d)) | _ => None end.

Definition tl_panics F (run : tl_run) :=
  match run with
  | (Give V, Clauses clauses _ :: _) =>
      match tag_of F V with
      | Some (v, tag) => for_each T F v (fun s => every (fun '(c, _, _) => negb (same_con (tag s) c)) clauses)
      | None => false
      end
  | _ => false
  end ||| panics_by (sight_of T J F) run.

Definition unknown_type F V := match spelled_out T F V with Inner v | Represents v => Some (WhichType v) | _ => None end.

Definition tl_asks F (run : tl_run) :=
  match run with
  | (Give V, Clauses _ _ :: _) => need negb (tl_panics F run) ;; unknown_type F V
  | (Give V, Branches _ _ _ :: _) =>
      match condition_in T J F V with Some v => Some (Whether (fst (Symbolic.positive v))) | None => unknown_type F V end
  | (Give V, Operands p :: _) =>
      match tl_primitive T J F p V with
      | Asks q => Some q
      | _ => if tl_operands T J F p V then None else Vs <- items V ;; first_some (unknown_type F) Vs
      end
  | _ => None
  end.

(** What a side must know to go on. A call asks for the type of its receiver. *)
Definition question_of c s :=
  match s, work c, tl_run_of c with
  | Fg, Relating _ _ fg (Running _), _ =>
      match at_call T fg with Some (_, _, v, _, _) => Some (WhichType v) | None => fg_asks T (known c) fg end
  | Fg, _, _ => None
  | Tl, _, (Give _, Function (Entry v _) :: _) => Some (WhichType v)
  | Tl, _, run => tl_asks (known c) run
  end.

(** The value, with its type, that TL's result is related to if FGG's is [v], of type [t]. *)
Definition promise F t g vs v :=
  match g with
  | Result => Some (v, t)
  | Formula f =>
      need has_type T F v t ;;
      u <- Symbolic.formula_term (erased T) (facts_on T F (vs ++ [v])) (vs ++ [v]) f ;;
      s <- only_struct T F u ;;
      t <- named T s [] ;;
      Some (u, t)
  | Nothing => None
  end.

(** Both sides go on, in [C] and [L], from a new result of type [t], which the calls [made] have returned. *)
Definition going_on F P made t g vs C L :=
  let (r, F) := (next_unknown F, with_value F t) in
  if has_no_values T F r then Some [] else
  match g with
  | Nothing => Some []
  | _ =>
      '(u, t) <- promise F t g vs r ;;
      Some [relating F (Pair_of (map (fun call => (call, r)) made ++ calls P) (wanted P) (Return r, C) (Give (At u t), L))]
  end.

Definition is_quiet_name m := negb (member m (printers T)).

(** * The rules *)

Definition done F P : option (list case) :=
  let aim := wanted P in
  match fg P, tl P, aim_exit aim with
  | (Return v, []), (Give V, L), exit =>
      need match L, exit with [], None => true | [Function (Exit x)], Some y => x =? y | _, _ => false end ;;
      '(v, t) <- promise F (aim_type aim) (aim_gives aim) (aim_variables aim) v ;;
      need is_related T J F t v V ;;
      Some []
  | _, _, _ => need fg_panics T F (fg P) &&& tl_panics F (tl P) ;; Some []
  end.

(** A case for each of the lists that [sides] makes of the candidates. What is no unknown has one. *)
Definition narrowing c v (sides : list N -> option (list (list N))) :=
  ss <- candidates T (known c) v ;;
  all <- sides ss ;;
  if is_meant T (known c) v then Some (flat_map (fun ss => if_possible c (narrowed T (known c) v ss)) all) else Some [c].

Definition split c s :=
  q <- question_of c s ;;
  match q with
  | WhichType v => narrowing c v (fun ss => Some (map (fun s => [s]) ss))
  | Whether v =>
      need is_scalar D 2 &&& match only_struct T (known c) v with Some s => s == 2 | None => false end ;;
      Some (map (fun b => with_known c (knowing (known c) (Truth v b))) [true; false])
  end.

Definition divide c s chosen :=
  v <- match question_of c s with Some (WhichType v) => Some v | _ => None end ;;
  narrowing c v (fun ss =>
    let (these, others) := (filter (fun s => member s chosen) ss, filter (fun s => negb (member s chosen)) ss) in
    need negb (is_nil these || is_nil others) ;; Some [these; others]).

Definition unfold_fg F P :=
  '(m, us, v, vs, C) <- at_call T (fg P) ;;
  s <- struct_of T F v ;;
  M <- lookup D m s ;;
  Some [relating F (with_runs P (Eval (body M) (arguments_of T F v s ++ us, v :: vs), C) (tl P))].

Definition unfold_tl c :=
  '(G, A, L) <- tl_call (tl_run_of c) ;;
  match G, work c with
  | Held f [V] _, Relating calls wanted fg (Running _) => run <- enter f V [] ;; Some [Open (known c) (Relating calls wanted fg (Receiving run A L))]
  | _, _ => run <- enter G A L ;; Some [with_run c run]
  end.

(** The value that an entry takes [V] for, as its receiver. *)
Definition receiver_in F G V :=
  let of_struct m s := _ <- lookup D m s ;; t <- named T s [] ;; decode T J F t None V in
  match G with
  | Entry v m =>
      need for_each T F v (fun s => if lookup D m s then true else false) ;;
      if match seen T F V with Inner w => same_term v w | _ => false end then Some v else
      t <- own_type_of T F v ;; decode T J F t None V
  | Related m s => of_struct m s
  | Name m s => need is_declared T m s ;; of_struct m s
  | _ => None
  end.

Definition hold F P :=
  '(G, V, L) <- tl_call (tl P) ;;
  v <- receiver_in F G V ;;
  Some [relating F (with_runs P (fg P) (Give (Held G [V] [v]), L))].

(** Whether [G] is related to the method [m] of [v], and has had [v]. That is known of a closure if [m@s] does nothing
    before it takes its arguments. *)
Definition awaits_arguments F m v G :=
  match G with
  | Held f [_] [u] => match name_in f with Some n => m == n | None => false end &&& equal T F v u
  | Closure (V :: env) B =>
      match struct_of T F v with
      | Some s => is_applied T J F m s (arguments_of T F v s) (Lam (Lam B)) env &&& is_related_inside T J F v V
      | None => false
      end
  | _ => false
  end.

Definition match_calls F P :=
  '(m, us, v, vs, C) <- at_call T (fg P) ;;
  '(G, A, L) <- tl_call (tl P) ;;
  '(bs, ps, t) <- signature_of T F v m us ;;
  Vs <- items A ;;
  need awaits_arguments F m v G ;;
  need (length ps =? length vs) &&& all2 (fun '(t, v) => is_related T J F t v) (combine ps vs) (firstn (length vs) Vs) ;;
  need is_evidence T J F us bs (skipn (length vs) Vs) ;;
  going_on F P [(m, us, v :: vs)] t Result [] C L.

Definition recall number F P :=
  '(m, us, v, vs, C) <- at_call T (fg P) ;;
  '(n, ts, ws, r) <- nth_error (rev (calls P)) number ;;
  need (m == n) &&& all2 (equal T F) us ts &&& all2 (equal T F) (v :: vs) ws &&& is_quiet_name m ;;
  Some [relating F (with_runs P (Return r, C) (tl P))].

(** The types of a lemma's variables, and a pattern for each operand. An operand that must be a struct has that type. *)
Definition patterns L M := map (fun x => nth x (of_operands L) AnyValue) (seq 0 (length (value_variables M))).
Definition variable_types L M :=
  zip_with (fun p t => match p with ThisStruct s _ => TNamed s [] | _ => t end) (patterns L M) (value_variables M)
  ++ map plain_type (accumulators L).

(** The bounds, the variables' types and the result's, if [ts] are the receiver's type arguments and then the method's. *)
Definition lemma_types L M ts :=
  bs <- each_some (instance T ts []) (type_variables M) ;;
  us <- each_some (any_instance T ts) (variable_types L M) ;;
  t <- instance T ts [] (result_type M) ;;
  Some (bs, us, t).

Definition lemma_operands M vs us ts := Operands_of (combine vs us) (combine ts (map head (type_variables M))).

(** A guess at the accumulator [x], of type [t], from where the lemma names it. *)
Definition accumulator F L p G A x t :=
  first_some (fun '(w, V) =>
    match w, V with
    | AsWhole, _ => decode T J F t None V
    | AsInner, _ => decode_inner T J F None V
    | AsBare, Bare v => Some v
    | _, _ => None
    end) (places_of T F x (of_function L) G ++ places_of T F x p A).

(** The lemma's operands for the call at which FGG is, before any is checked. *)
Definition instance_of F L us v vs G A :=
  M <- lookup D (of_name L) (of_receiver L) ;;
  p <- of_argument L ;;
  let ts := arguments_of T F v (of_receiver L) ++ us in
  '(bs, types, t) <- lemma_types L M ts ;;
  let more := skipn (length (v :: vs)) types in
  ws <- all_some (accumulator F L p G A) (seq (length (v :: vs)) (length more)) more ;;
  Some (M, p, ts, bs, types, t, (v :: vs) ++ ws).

Definition fold (number : N) F P :=
  '(m, us, v, vs, C) <- at_call T (fg P) ;;
  '(G, A, L') <- tl_call (tl P) ;;
  L <- nth_error (claims T) number ;;
  need (of_name L == m) &&& is_struct_of T F v (of_receiver L) ;;
  '(M, p, ts, bs, types, t, all) <- instance_of F L us v vs G A ;;
  need all2 (meets T F) ts bs &&& all2 (has_type T F) all types ;;
  need all2 (Rules.is_match (erased T) (facts_on T F (v :: vs))) (patterns L M) (v :: vs) ;;
  let X := lemma_operands M all types ts in
  need fits T J F X (of_function L) G &&& fits T J F X p A ;;
  going_on F P [(m, us, v :: vs)] t (of_result L) all C L'.

(** The inner case of a Cut or a Merge, and the context in which TL goes on in the outer one. *)
Definition joined F P run t exit :=
  '(alone, L) <- cut_out (tl P) exit (unknowns F) ;;
  let aim := returning t (if exit then Some (unknowns F) else None) in
  Some (relating (if exit then with_unknown F else F) (Pair_of (calls P) aim run alone), L).

Definition cut exit F P :=
  match fg P with
  | (Apply o vs env, C) =>
      _ <- fg_asks T F (fg P) ;;
      _ <- tl_asks F (tl P) ;;
      t <- match o with
           | OAssert u | OConvert _ u | OIf u _ _ _ _ => match u with TNamed h [] => named T h [] | _ => None end
           | _ => named T 0 []
           end ;;
      '(inner, L) <- joined F P (Apply o vs env, []) t exit ;;
      outer <- going_on F P [] t Result [] C L ;;
      Some (inner :: outer)
  | _ => None
  end.

(** The value that a [case] waits on. *)
Definition subject_of F (run : tl_run) :=
  match tl_asks F run with Some (WhichType v) => match sort_of T F v with Some (AValue _) => need is_meant T F v ;; Some v | _ => None end | _ => None end.

Definition merge t exit F P :=
  v <- subject_of F (tl P) ;;
  t <- any_instance T [] (plain_type t) ;;
  need has_type T F v t ;;
  '(inner, L) <- joined F P (Return v, []) t exit ;;
  Some [inner; relating F (with_runs P (fg P) (Give (At v t), L))].

(** The two sides are at a print of [v] and of [u]. *)
Definition at_prints F P :=
  match fg P, tl P with
  | (Apply (OPrim (PPrint i) t) [v] env, C), (Give V, Operands (PPrint j) :: L) =>
      match tl_operands T J F (PPrint j) V with Some [u] => Some (i, t, v, env, C, (j, V, u, L)) | _ => None end
  | _, _ => None
  end.

Definition print F P :=
  '(i, _, v, _, C, (j, _, u, L)) <- at_prints F P ;;
  need (i =? j) &&& equal T F v u &&& is_scalar D 1 &&& is_struct_of T F v 1 ;;
  Some [relating F (with_runs P (Return v, C) (Give (Inner v), L))].

(** The interfaces whose coercions those for [todo] call, with the ones [found] so far. *)
Fixpoint called_from n todo found :=
  match n, todo with
  | S n, i :: todo =>
      if member i found then called_from n todo found
      else called_from n (flat_map (fun h => map (fun it => head (snd it)) (goals D i h)) (clause_heads D i) ++ todo) (i :: found)
  | _, _ => found
  end.

(** The premises of the lemma about [cast@'], for the type [t]: a clause for it, and a proof for each method that it may store. *)
Definition can_cast F t :=
  match casting T, candidates T F t with
  | Some (asserted, coerced), Some ds =>
      let hs := map (described T) ds in
      let used := called_from (depth T) (filter (is_interface D) hs) [] in
      every (fun h => member h asserted &&& if is_interface D h then member h used else is_own D h) hs &&&
      every (fun i => member i coerced &&& every (fun s => is_interface D s ||| every (fun m => is_declared T m s) (names D i)) (clause_heads D i)) used &&&
      is_complete D [] used
  | _, _ => false
  end.

Definition result_of_passed F v t :=
  first_some (fun it => match it with Passed u t' r => need equal T F v u &&& equal T F t t' ;; Some r | _ => None end) (findings F).

(** FGG is at the assertion that TL's cast does for, and both panic or both go on. *)
Definition cast_together F P R V L :=
  '(v, t, C) <- at_assertion T (fg P) ;;
  need represents T F t R &&& is_related_inside T J F v V &&& for_each T F v (is_own D) &&& can_cast F t ;;
  if fg_panics T F (fg P) then Some [] else
  let r := next_unknown F in
  Some (unless_empty [r] (relating (finding_that (with_value F t) (Passed v t r)) (with_runs P (Return r, C) (Give (At r t), L)))).

(** Or FGG is elsewhere, and the value is seen to have the type. *)
Definition cast_alone F P R V L :=
  v <- decode_inner T J F None V ;;
  t <- type_in T F R ;;
  let r := match result_of_passed F v t with Some r => r | None => v end in
  need for_each T F v (is_own D) &&& has_type T F r t &&& can_cast F t ;;
  Some [relating F (with_runs P (fg P) (Give (At r t), L))].

(** Whether FGG panics unless [t] and [u] are one type. *)
Definition panics_unless_equal F P t u :=
  fg_panics T F (fg P) ||| is_yes (decide T F (Equal t u)) |||
  match '(v, to, _) <- at_assertion T (fg P) ;; own <- own_type_of T F v ;; need for_each T F v (is_own D) ;; Some (suppose T F [Within own to]) with
  | Some (Some F) => is_yes (decide T F (Equal t u))
  | Some None => true
  | None => false
  end.

(** TL compares two representations itself. If their types differ it panics, and otherwise it goes on. *)
Definition cast_in_parts F P A B L :=
  t <- type_in T F A ;;
  u <- type_in T F B ;;
  need is_ground T F t &&& is_ground T F u &&& panics_unless_equal F P t u ;;
  Some (if_possible (relating F (with_runs P (fg P) (Give Any, L))) (suppose T F [Equal t u])).

Definition cast F P :=
  _ <- casting T ;;
  '(G, A, L) <- tl_call (tl P) ;;
  match G, items A with
  | Name m s, Some [R; V] =>
      need s == no_receiver D ;;
      if m == 0 then or_else (cast_together F P R V L) (fun _ => cast_alone F P R V L) else need m == 2 ;; cast_in_parts F P R V L
  | _, _ => None
  end.

Definition repeat F P :=
  '(v, t, C) <- at_assertion T (fg P) ;; r <- result_of_passed F v t ;; Some [relating F (with_runs P (Return r, C) (tl P))].

Definition skip F P :=
  '(m, us, v, vs, C) <- at_call T (fg P) ;;
  '(bs, ps, t) <- signature_of T F v m us ;;
  need member m (returns T) &&& has_method_of T F v m &&& all2 (meets T F) us bs &&& all2 (has_type T F) vs ps ;;
  let r := next_unknown F in
  Some (unless_empty [r] (relating (with_value F t) (with_runs P (Return r, C) (tl P)))).

(** * Between two rules *)

Definition move_fg F P := run <- fg_move T F (fg P) ;; Some [relating F (with_runs P run (tl P))].
Definition move_tl c := run <- move_by (sight_of T J (known c)) (tl_run_of c) ;; Some [with_run c run].

Definition unknown_evidence ts (bounds : list type) := zip_with Coercion ts (map head bounds) ++ representing T ts.

(** A function has reached a value on one application, and is given the next. After the last, FGG starts on the body. *)
Definition give_arguments c :=
  let F := known c in
  match work c with
  | Relating calls wanted fg (Receiving (Give G, []) A L) => unfold_tl (Open F (Relating calls wanted fg (Running (Give A, Function G :: L))))
  | Starting M ts None (Give G, []) =>
      t <- named T (receiver M) ts ;;
      let v := next_unknown F in
      run <- enter G (At v t) [] ;;
      Some [Open (with_value F t) (Starting M ts (Some v) run)]
  | Starting M ts (Some v) (Give G, []) =>
      let R := signature M in
      need forallb (is_bound D) (own_bounds R) ;;
      let (F, us) := with_types F (length (own_bounds R)) in
      '(bs, ps, t) <- signature_at T ts us R ;;
      let (F, vs) := with_values (with_bounds F us bs) ps in
      if existsb (has_no_values T F) (v :: vs) then Some [] else
      run <- enter G (tuple_of (zip_with At vs ps ++ unknown_evidence us (own_bounds R))) [] ;;
      Some [relating F (Pair_of [] (returning t None) (Eval (body M) (ts ++ us, v :: vs), []) run)]
  | _ => None
  end.

Definition move c := or_else (move_tl c) (fun _ => or_else (give_arguments c) (fun _ => on_pair move_fg c)).
Definition advance := repeatedly move (depth T).

(** Both sides write the same byte of a known text. *)
Definition write_byte F P :=
  '(i, t, v, env, C, (j, V, u, L)) <- at_prints F P ;;
  let next v i := match literal_of F v with Some (LString s) => nth_error s i | _ => None end in
  a <- next v i ;;
  b <- next u j ;;
  need (a =? b)%N ;;
  Some [relating F (with_runs P (Apply (OPrim (PPrint (S i)) t) [v] env, C) (Give V, Operands (PPrint (S j)) :: L))].

(** Main's two runs as its proof: every call is unfolded, and then Done applies. *)
Definition run c :=
  let next c := or_else (move c) (fun _ => or_else (on_pair unfold_fg c) (fun _ => or_else (unfold_tl c) (fun _ => on_pair write_byte c))) in
  match repeatedly next (depth T) c with [c] => on_pair done c | _ => None end.

Definition apply_rule r :=
  match r with
  | Done => on_pair done
  | Split s => fun c => split c s
  | Divide s chosen => fun c => divide c s chosen
  | Unfold Fg => on_pair unfold_fg
  | Unfold Tl => unfold_tl
  | Hold => on_pair hold
  | Match => on_pair match_calls
  | Recall number => on_pair (recall number)
  | Fold number => on_pair (fold number)
  | Cut exit => on_pair (cut exit)
  | Merge t exit => on_pair (merge t exit)
  | Skip => on_pair skip
  | Print => on_pair print
  | Cast => on_pair cast
  | Repeat => on_pair repeat
  | Run => run
  | Absurd | Endless | Expand _ | Pair | Resume | Select _ => fun _ => None
  end.

End Rules.
