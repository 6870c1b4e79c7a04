(** The certificate checker: it follows each proof through the rules, and gathers the conditions on scalars. *)

From Coq Require Import List Arith Bool NArith.
From Featherstep.Spec Require Import FG Typing TL Layouts.
From Featherstep.Spec Require LayoutRelation.
From Featherstep.Computing Require Import Effects Tables TypeChecker.
From Featherstep.Checker Require Import Certificate Symbolic Rules Conditions Comparisons Loops.
Import ListNotations.
Local Open Scope lazy_bool_scope.

Section Checker.
Variable T : theory.
Notation D := (source T).
Notation X := (tabled T).

Definition rules_of :=
  Calculus (apply_rule T) (advance T) (fun c => no_instance T (known c)) (fun c => equality T (known c)) (unequal T)
    (fold_right (fun '(a, b) c => knowing c (Same a b))).

(** The case of a function that is called as a method or an entry. It needs no definition if its receiver has no
    values, unless it must take something before that. *)
Definition first_call L M :=
  let '(fs, ts, shape) := called T L in
  need is_a_function shape ;;
  match call_patterns fs (length (params (signature M))) with
  | p :: later =>
      let t := TStruct (receiver M) in
      if is_nil (inhabitants T t) &&& existsb (same_type t) (ts ++ map (LayoutRelation.type_at M) (holes_in p)) then Some [] else
      need match of_result L, accumulators L with Result, [] => true | _, _ => false end ;;
      '(G, n) <- instance T (fresh 0 ts) ts shape (length ts) ;;
      run <- enter T G (argument M p n) [] ;;
      Some (having_had T (Open n [] [] (Returns t) 0 (Eval (body M) [], []) (Running run)) M p later (fresh 0 ts) run)
  | [] => None
  end.

(** The case that a lemma starts from. Both sides have taken a step into it. *)
Definition first_cases L :=
  M <- Table.lookup X (of_name L) (of_receiver L) ;;
  let t := result (signature M) in
  let first vs n goal side := Open n [] [] goal 0 (Eval (body M) vs, []) side in
  match of_argument L with
  | None => first_call L M
  | Some p =>
      need is_a_function (of_function L) ;;
      if is_nil (inhabitants T (TStruct (receiver M))) then Some [] else
      let vs := zip_with (specialised T) (patterns L M) (fresh 0 (operand_types L M)) in
      let ts := operand_types L M ++ accumulators L in
      let all := vs ++ fresh (length (operand_types L M)) (accumulators L) in
      '(G, n) <- instance T all ts (of_function L) (length ts) ;;
      '(A, n) <- instance T all ts p n ;;
      run <- enter T G A [] ;;
      Some (unless_empty T ts (first vs n (Promised t (of_result L) all) (Running run)))
  end.

Definition proves_main e t E proof :=
  match proof with
  | ByRules rules => proves rules_of (Some [Open 0 [] [] (Returns t) 0 (Eval e [], []) (Running (Evaluate E [], []))]) rules
  | ByLoops L => need source_loops T L e ;; need target_loops T L E ;; Some []
  end.

End Checker.

Definition inhabits_table (D : decls) (inhabitants : type -> list N) : quick2 (fun t s => member s (inhabitants t)).
Proof.
  refine (let sets := remembered (fun i => ask _ (set_of (inhabitants (TIface i)))) (names_of (interfaces D)) in
    Quick2 (fun t s => match t with TIface i => sets i s | TStruct _ => member s (inhabitants t) end) _).
  abstract (intros [r|i] s; unfold sets; rewrite ?remembered_eq; now untable).
Defined.

Definition claims_table claims : quick2 (fun m s => filter (fun L => of_name L == m) (filter (fun L => of_receiver L == s) claims)).
Proof.
  refine (let all := grouped of_receiver (grouped of_name (fun Ls => Ls)) claims in Quick2 (fun m s => all s m) _).
  abstract (intros; unfold all; now rewrite !grouped_eq).
Defined.

Definition theory_of forms P Q C :=
  let D := declarations P in
  let X := tables_of D in
  let inhabitants := structs_of D X (empty_structs C) in
  let claims := map fst (lemmas C) in
  Theory forms D (lets Q) inhabitants (N.to_nat (fuel C)) claims (returning C) (endless_methods C) (printing C)
    (compared_types C) X (definitions (lets Q)) (inhabits_table D inhabitants) (places claims) (claims_table claims).

Definition conditions_of_main T P t Q C :=
  let D := source T in
  u <- type_with D (tabled T) (FG.main P) ;;
  need same_type t u ;;
  need Layouts.is_valid (forms T) ;;
  need forallb (is_scoped 0) (TL.main Q :: map snd (lets Q)) ;;
  need are_empty D (tabled T) (inhabitants T) (empty_structs C) ;;
  need always_return D (returning C) ;;
  need never_return D (endless_methods C) ;;
  need others_are_quiet D (printing C) ;;
  of_lemmas <- each_some (fun '(L, rules) => proves (rules_of T) (first_cases T L) rules) (lemmas C) ;;
  of_main <- proves_main T (FG.main P) t (TL.main Q) (main_proof C) ;;
  Some (concat of_lemmas ++ of_main).

Section Layout.
Variable forms : layout.

(** The conditions under which [C] proves that the main of [P], which has type [t], is related to that of [Q]. *)
Definition main_conditions_in P t Q C := conditions_of_main (theory_of forms P Q C) P t Q C.

(** The same, if it also has a lemma for each method and its own name, but for the names that are [left_out]. *)
Definition conditions_in left_out P t Q C :=
  let T := theory_of forms P Q C in
  let has_lemma M := let m := name (signature M) in member m left_out ||| is_declared T m (receiver M) in
  need forallb has_lemma (methods (declarations P)) ;; conditions_of_main T P t Q C.

(** With no condition, as in core FG. *)
Definition accepts_main_in P t Q C := match main_conditions_in P t Q C with Some [] => true | _ => false end.
Definition accepts_in P t Q C := match conditions_in [] P t Q C with Some [] => true | _ => false end.

End Layout.

Definition main_conditions := main_conditions_in paper.
Definition conditions := conditions_in paper.
Definition accepts_main := accepts_main_in paper.
Definition accepts := accepts_in paper.
