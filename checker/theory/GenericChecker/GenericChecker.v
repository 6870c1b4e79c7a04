(** The certificate checker under dictionaries: the case that each lemma starts from, and what it reads off the two programs. *)

From Coq Require Import List Arith Bool NArith.
From Featherstep.Spec Require Import Options FGG FGGTyping TL Dictionaries Casts.
From Featherstep.Computing Require Import Tables.
From Featherstep.Computing Require Effects GenericRuns.
From Featherstep.Checker Require Import Certificate Symbols TargetMachine Following.
From Featherstep.Checker Require Symbolic Rules Conditions.
From Featherstep.GenericChecker Require Import Erasure Knowledge Subtyping Relating SourceMachine GenericRules GenericComparisons.
Import ListNotations.
Local Open Scope lazy_bool_scope.

Definition nothing_known := Knowledge 0 [] [].

Section Checker.
Variable T : setting.
Notation D := (source T).
Notation enter := (enter_in (definition (target T))).

Definition rules_of :=
  Calculus (apply_rule T) (advance T) (fun c => Conditions.no_instance (erased T) (all_facts_on T (known c) []))
    (fun c '(a, b) => Conditions.equality (erased T) (all_facts_on T (known c) [a; b]) (a, b)) (unequal T)
    (fold_right (fun '(a, b) c => with_known c (knowing (known c) (Same a b)))).

(** For a function that is called as a method or an entry. It needs no definition if its receiver has no values,
    unless it must take evidence before that. *)
Definition first_call L M :=
  let (m, s) := (of_name L, of_receiver L) in
  let (F, ts) := with_types nothing_known (length (receiver_bounds M)) in
  bs <- each_some (instance T ts []) (receiver_bounds M) ;;
  let F := with_bounds F ts bs in
  need match of_result L, accumulators L, of_operands L with Result, [], [] => true | _, _, _ => false end ;;
  let is_empty := is_nil ts &&& is_nil (inhabitants T s) in
  match of_function L with
  | SDeclared =>
      if is_nil ts then Some (if is_empty then [] else [Open F (Starting M ts None (Give (Name m s), []))]) else
      run <- enter (Name m s) (tuple_of (unknown_evidence T ts (receiver_bounds M))) [] ;; Some [Open F (Starting M ts None run)]
  | p =>
      need is_a_function p ;;
      if is_empty then Some [] else
      '(G, F) <- most_general T (Operands_of [] (combine ts (map head (receiver_bounds M)))) p F ;;
      Some [Open F (Starting M ts None (Give G, []))]
  end.

(** For a worker. Both sides have taken a step into this case. *)
Definition first_work L M p :=
  let (F, ts) := with_types nothing_known (length (type_variables M)) in
  '(bs, types, t) <- lemma_types T L M ts ;;
  let (F, all) := with_values (with_bounds F ts bs) types in
  need is_a_function (of_function L) ;;
  if existsb (has_no_values T F) all then Some [] else
  let count := length (patterns L M) in
  let vs := zip_with (Rules.specialised (erased T)) (patterns L M) (firstn count all) in
  let all := vs ++ skipn count all in
  '(G, F) <- most_general T (lemma_operands M all types ts) (of_function L) F ;;
  '(A, F) <- most_general T (lemma_operands M all types ts) p F ;;
  run <- enter G A [] ;;
  Some [relating F (Pair_of [] (Aim t (of_result L) all None) (Eval (body M) (ts, vs), []) run)].

Definition first_cases L :=
  M <- lookup D (of_name L) (of_receiver L) ;; match of_argument L with None => first_call L M | Some p => first_work L M p end.

Definition main_cases e t E :=
  t <- any_instance T [] t ;; Some [relating nothing_known (Pair_of [] (returning t None) (Eval e ([], []), []) (Evaluate E [], []))].

End Checker.

(** * What is read off the programs *)

Definition structs_of D (empty : list N) h :=
  filter (fun s => negb (member s empty)) (if is_interface D h then implementers D h else [h]).

(** Each has a field whose type has no other structs. Values are finite, so none has a value. *)
Definition are_empty D empty :=
  forallb (fun s => existsb (fun t => match t with TNamed h _ => is_nil (structs_of D empty h) | _ => false end) (fields D s)) empty.

(** The first three types are the scalars. *)
Definition has_scalars D := (3 <=? length (types D)) && forallb (fun h => eqb (is_scalar D h) (h <? 3)%N) (names_of (types D)).

Definition has_functions D rank asserted coerced Phi :=
  is_complete D asserted coerced &&&
  every (fun '(m, s, F) => match definition Phi m s with Some G => same_exp G F | None => false end) (helpers D rank asserted coerced).

Definition setting_of P r Q C :=
  let D := declarations P in
  let with_casting :=
    Setting D (lets Q) r (N.to_nat (fuel C)) (erasure D (lets Q) (fuel C)) (N.of_nat (length (types D)))
      (remembered (structs_of D (empty_structs C)) (names_of (types D))) (filter (fun s => negb (member s (empty_structs C))) (structs D))
      (map fst (lemmas C)) (Certificate.returning C) (printing C) in
  let coerced := called_from (with_casting None) (N.to_nat (fuel C)) (filter (is_interface D) (asserted P)) [] in
  with_casting (need r &&& has_functions D (Casts.rank (GenericRuns.choices_in D r Q)) (asserted P) coerced (lets Q) ;; Some (asserted P, coerced)).

Definition conditions_of_main T P t Q C :=
  let D := source T in
  u <- type_of D [] [] (FGG.main P) ;;
  need FGG.same_type t u &&& well_formed D &&& has_scalars D ;;
  need forallb (Effects.is_scoped 0) (TL.main Q :: map snd (lets Q)) ;;
  need are_empty D (empty_structs C) &&& others_are_quiet D (printing C) &&& always_return D (Certificate.returning C) ;;
  rules <- match main_proof C with ByRules rules => Some rules | _ => None end ;;
  of_lemmas <- each_some (fun '(L, rules) => proves (rules_of T) (first_cases T L) rules) (lemmas C) ;;
  of_main <- proves (rules_of T) (main_cases T (FGG.main P) t (TL.main Q)) rules ;;
  Some (concat of_lemmas ++ of_main).

(** The conditions under which [C] proves that the main of [P], which has type [t], is related to that of [Q].
    [r] is whether there are representations. *)
Definition main_conditions r P t Q C := conditions_of_main (setting_of P r Q C) P t Q C.

(** The same, if it also has a lemma for each method and its own name, but for the names that are [left_out]. *)
Definition conditions r left_out P t Q C :=
  let T := setting_of P r Q C in
  let has_lemma M := let m := name (signature M) in member m left_out ||| is_declared T m (receiver M) in
  need forallb has_lemma (methods (declarations P)) ;; conditions_of_main T P t Q C.
