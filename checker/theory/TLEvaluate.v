(** An evaluator for TL that is proved to follow the rules. It keeps closures, which spares it from
    walking shared values. *)

From Coq Require Import List Arith NArith Lia.
From Featherstep Require Import Reduction TL TLFacts.
Import ListNotations.

Inductive val := Data (c : con) (parts : list val) | Closure (env : list val) (B : exp) | Name (m s : nat).

Fixpoint term v :=
  match v with
  | Data c parts => apps (Con c) (map term parts)
  | Closure env B => subst 0 (map term env) (Lam B)
  | Name m s => Meth m s
  end.

Lemma term_closed_value : forall v, closed_value (term v).
Proof.
  fix IH 1; intros [c parts | env B | m s].
  - apply closed_value_apps; induction parts; constructor; [apply IH | assumption].
  - split; [constructor | apply closed_subst]. induction env; constructor; [apply IH | assumption].
  - repeat constructor.
Qed.

Lemma terms_closed_values vs : Forall closed_value (map term vs).
Proof. apply Forall_map, Forall_forall; auto using term_closed_value. Qed.

(** Each has the steps taken in all. *)
Inductive answer := Done (v : val) (n : nat) | Blocked (panics : bool) (n : nat) | Unknown.

Definition bind a (rest : val -> nat -> answer) := match a with Done v n => rest v n | _ => a end.

Section Evaluate.
Variable Phi : bindings.

Fixpoint eval fuel env E n :=
  match fuel with 0 => Unknown | S fuel =>
  match E with
  | Var i => Done (nth i env (Data (Tuple 0) [])) n
  | Meth m s => Done (Name m s) n
  | Con c => Done (Data c []) n
  | Lam B => Done (Closure env B) n
  | App F A =>
      bind (eval fuel env F n) (fun f n => bind (eval fuel env A n) (fun a n =>
        match f with
        | Data c parts => Done (Data c (parts ++ [a])) n
        | Closure env B => eval fuel (a :: env) B (1 + n)
        | Name m s => match definition Phi m s with Some (Lam B) => eval fuel [a] B (2 + n) | _ => Unknown end
        end))
  | Case E clauses =>
      bind (eval fuel env E n) (fun v n =>
        match v with
        | Data c parts =>
            match clause c (length parts) clauses with
            | Some B => eval fuel (parts ++ env) B (1 + n)
            | None => Blocked true n
            end
        | _ => Blocked false n
        end)
  end end.

Definition true_of E n a :=
  match a with
  | Done v m => exists j, m = j + n /\ steps (step Phi) j E (term v)
  | Blocked panics m => exists j R, m = j + n /\ steps (step Phi) j E R /\
      inside (if panics then no_clause else case_on_function) R
  | Unknown => True
  end.

Lemma true_before j E E' n a : steps (step Phi) j E E' -> true_of E' (j + n) a -> true_of E n a.
Proof.
  destruct a; simpl; auto; intros ? [i H]; exists (j + i); replace (j + i + n) with (i + (j + n)) by lia;
    firstorder eauto using steps_trans.
Qed.

Lemma true_value v n : true_of (term v) n (Done v n).
Proof. exists 0; auto using steps_zero. Qed.

Lemma true_blocked (panics : bool) E n :
  (if panics then panic else stuck) E -> true_of E n (Blocked panics n).
Proof. exists 0, E; destruct panics; auto using steps_zero. Qed.

Lemma true_bind R E n a rest : context Phi R -> true_of E n a ->
  (forall v m, true_of (R (term v)) m (rest v m)) -> true_of (R E) n (bind a rest).
Proof.
  intros [] Ha ?; destruct a; simpl in *; auto.
  - destruct Ha as (j & -> & ?); eauto using true_before, steps_lift.
  - destruct Ha as (j & B & ? & ? & ?); exists j, (R B); auto using steps_lift.
Qed.

Lemma eval_sound fuel : forall env E n, true_of (subst 0 (map term env) E) n (eval fuel env E n).
Proof.
  assert (values : forall v, value (term v)) by apply term_closed_value.
  pose proof (fun vs => all_closed _ (terms_closed_values vs)) as closed_terms.
  pose proof (fun vs => all_values _ (terms_closed_values vs)) as all_terms.
  induction fuel as [|fuel IH]; [easy|]; intros env [i | m s | c | F A | B | E clauses] n; cbn [eval].
  - rewrite subst_var, (map_nth term env (Data (Tuple 0) []) i : nth i _ unbound = _); apply true_value.
  - apply (true_value (Name m s)).
  - apply (true_value (Data c [])).
  - apply (true_bind (fun F => App F _)); auto using function_context; intros f m.
    apply true_bind; auto using argument_context; intros a j. destruct f as [c parts | env' B | name s].
    + exists 0; cbn [term]; rewrite map_app, <- apps_snoc; auto using steps_zero.
    + eapply (true_before 1); [apply steps_one, lambda_in; auto | apply (IH (a :: env'))].
    + destruct definition as [[| | | |B|]|] eqn:HB; try exact I.
      eapply (true_before 2); [|apply (IH [a])].
      eapply steps_more; [eapply tl_method; eauto | now apply steps_one, tl_lambda].
  - apply (true_value (Closure env B)).
  - apply (true_bind (fun E => Case E _)); auto using case_context.
    intros [c parts | |] j; try (apply true_blocked, inside_hole, tl_stuck; auto).
    rewrite <- (map_length term); destruct clause as [B|] eqn:HB.
    + eapply (true_before 1); [apply steps_one, case_in; eauto | rewrite <- map_app; apply IH].
    + now apply true_blocked, panic_in.
Qed.

End Evaluate.

(** How a run ends. [AValue] leaves out a value that is too large to write down. *)
Inductive ending := Value (V : exp) | AValue | Panic | Stuck.

Definition ends_in Q (n : N) ending :=
  exists R, steps (step (lets Q)) (N.to_nat n) (main Q) R /\
    match ending with Value V => R = V /\ value R | AValue => value R | Panic => panic R | Stuck => stuck R end.

Definition run (fuel : N) Q (with_value : bool) :=
  match eval (lets Q) (N.to_nat fuel) [] (main Q) 0 with
  | Done v n => Some (N.of_nat n, if with_value then Value (term v) else AValue)
  | Blocked panics n => Some (N.of_nat n, if panics then Panic else Stuck)
  | Unknown => None
  end.

Theorem run_sound fuel with_value Q n ending :
  subst 0 [] (main Q) = main Q -> run fuel Q with_value = Some (n, ending) -> ends_in Q n ending.
Proof.
  unfold run, ends_in; intros HQ; pose proof (eval_sound (lets Q) (N.to_nat fuel) [] (main Q) 0) as H.
  simpl map in H; rewrite HQ in H; destruct eval; intros [= <- <-]; rewrite Nat2N.id.
  - destruct H as (j & -> & ?), (term_closed_value v); rewrite Nat.add_0_r; exists (term v).
    now destruct with_value.
  - destruct H as (j & R & -> & ? & ?); rewrite Nat.add_0_r; exists R; now destruct panics.
Qed.
