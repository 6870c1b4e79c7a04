(** The certificate checker: it follows each proof through the rules, and gathers the conditions on scalars. *)

From Coq Require Import List Arith Bool NArith.
From Featherstep Require Import FG FGFacts Typing TL Certificate Effects Symbolic Rules Conditions Comparisons Loops.
Import ListNotations.
Local Open Scope lazy_bool_scope.

Section Checker.
Variable T : theory.
Notation D := (source T).

(** The cases and the conditions that a rule leaves. Solve is any rule that needs scalars to be equal. *)
Definition solve r c :=
  match r, apply_rule T r c with
  | Absurd, _ => Some ([], [no_instance T (known c)])
  | _, Some cs => Some (cs, [])
  | _, None =>
      let pairs := unequal T c r in
      conditions <- each_some (equality T (known c)) pairs ;;
      cs <- apply_rule T r (fold_right (fun '(a, b) c => knowing c (Same a b)) c pairs) ;;
      Some (cs, conditions)
  end.

Fixpoint follow rules cases :=
  match rules, cases with
  | [], [] => Some []
  | r :: rules, c :: cases =>
      '(next, these) <- solve r c ;; others <- follow rules (flat_map (advance T) next ++ cases) ;; Some (these ++ others)
  | _, _ => None
  end.

(** The case that a lemma starts from. Both sides have taken a step into it. *)
Definition first_cases L :=
  M <- lookup D (of_name L) (of_receiver L) ;;
  need match of_function L with SMethod _ _ | SClosure _ _ => true | _ => false end ;;
  let t := result (signature M) in
  let vs := fresh 0 (variables M) in
  let first n goal side := Open n [] [] goal 0 (Eval (body M) vs, []) side in
  if is_nil (inhabitants T (TStruct (receiver M))) then Some [] else
  match of_argument L with
  | None =>
      need match of_result L, accumulators L with Result, [] => true | _, _ => false end ;;
      let v := Unknown 0 (TStruct (receiver M)) in
      '(G, n) <- instance T [] [] (of_function L) 1 ;;
      run <- enter T G (Inner v) [] ;;
      Some [first n (Returns t) (Starting run M v)]
  | Some p =>
      let ts := variables M ++ accumulators L in
      let all := vs ++ fresh (length (variables M)) (accumulators L) in
      '(G, n) <- instance T all ts (of_function L) (length ts) ;;
      '(A, n) <- instance T all ts p n ;;
      run <- enter T G A [] ;;
      Some (unless_empty T ts (first n (Promised t (of_result L) all) (Running run)))
  end.

Definition proves cases rules := cases <- cases ;; follow rules (flat_map (advance T) cases).

Definition proves_main e t E proof :=
  match proof with
  | ByRules rules => proves (Some [Open 0 [] [] (Returns t) 0 (Eval e [], []) (Running (Evaluate E [], []))]) rules
  | ByLoops L => need source_loops T L e ;; need target_loops T L E ;; Some []
  end.

End Checker.

Definition theory_of P Q C :=
  let D := declarations P in
  Theory D (lets Q) (tabled D (empty_structs C)) (N.to_nat (fuel C)) (map fst (lemmas C)) (returning C)
    (endless_methods C) (printing C).

(** The conditions under which [C] proves that the main of [P], which has type [t], is related to that of [Q]. *)
Definition main_conditions P t Q C :=
  let D := declarations P in
  let T := theory_of P Q C in
  u <- main_type P ;;
  need same_type t u ;;
  need forallb (is_scoped 0) (TL.main Q :: map snd (lets Q)) ;;
  need are_empty D (empty_structs C) ;;
  need always_return D (returning C) ;;
  need never_return D (endless_methods C) ;;
  need others_are_quiet D (printing C) ;;
  of_lemmas <- each_some (fun '(L, rules) => proves T (first_cases T L) rules) (lemmas C) ;;
  of_main <- proves_main T (FG.main P) t (TL.main Q) (main_proof C) ;;
  Some (concat of_lemmas ++ of_main).

(** The same, if it also has a lemma for each method and its own name, but for the names that are [left_out]. *)
Definition conditions left_out P t Q C :=
  let T := theory_of P Q C in
  let has_lemma M :=
    let m := name (signature M) in member m left_out ||| stands_for T [] m (receiver M) (Name m (receiver M)) in
  need forallb has_lemma (methods (declarations P)) ;; main_conditions P t Q C.

(** With no condition, as in core FG. *)
Definition accepts_main P t Q C := match main_conditions P t Q C with Some [] => true | _ => false end.
Definition accepts P t Q C := match conditions [] P t Q C with Some [] => true | _ => false end.
