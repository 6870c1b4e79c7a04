(** An evaluator for TL that is proved to follow the rules. It keeps closures, which spares it from
    walking shared values. *)

From Coq Require Import List Arith NArith Lia.
From Featherstep.Spec Require Import Reduction Runs TL Endings.
From Featherstep.Facts Require Import Lists ReductionFacts RunFacts TLFacts.
From Featherstep.Computing Require Import Tables.
Import ListNotations TargetRun.

Inductive val := Data (c : con) (parts : list val) | Closure (env : list val) (B : exp) | Name (m s : N)
| Bare (c : literal).

Fixpoint term v :=
  match v with
  | Data c parts => apps (Con c) (map term parts)
  | Closure env B => subst 0 (map term env) (Lam B)
  | Name m s => Meth m s
  | Bare c => Lit c
  end.

Lemma term_closed_value : forall v, closed_value (term v).
Proof.
  fix IH 1; intros [c parts | env B | m s | c].
  - apply closed_value_apps; induction parts; constructor; [apply IH | assumption].
  - split; [constructor | apply closed_subst]. induction env; constructor; [apply IH | assumption].
  - repeat constructor.
  - repeat constructor.
Qed.

Lemma terms_closed_values vs : Forall closed_value (map term vs).
Proof. apply Forall_map, Forall_forall; auto using term_closed_value. Qed.

Definition boxed c := Data (Named (FG.TStruct (kind c))) [Bare c].

(** Each has the progress made in all. *)
Inductive answer := Done (v : val) (n : progress) | Blocked (panics : bool) (n : progress) | Unknown.

Definition bind a (rest : val -> progress -> answer) := match a with Done v n => rest v n | _ => a end.

Definition text_printed p V :=
  match p, spine V with
  | PPrint 0, Some (_, [U]) => match literal_in U with Some (LString s) => Some s | _ => None end
  | _, _ => None
  end.

Definition apply_primitive p V n :=
  match text_printed p V with
  | Some s => Done (boxed (LString s)) (after 1 s n)
  | None => match primitive p V with Gives c => Done (boxed c) (after 1 [] n) | Fails => Blocked true n | _ => Unknown end
  end.

Section Evaluate.
Variables (Phi : bindings) (defined : quick2 (definition Phi)).
Notation leads := (leads (step Phi) writes).

Fixpoint eval fuel env E n :=
  match fuel with 0 => Unknown | S fuel =>
  match E with
  | Var i => Done (nth i env (Data (Tuple 0) [])) n
  | Meth m s => Done (Name m s) n
  | Con c => Done (Data c []) n
  | Lam B => Done (Closure env B) n
  | App (Op p) A => bind (eval fuel env A n) (fun a => apply_primitive p (term a))
  | App (Branch A B) E =>
      bind (eval fuel env E n) (fun v n =>
        match literal_in (term v) with
        | Some (LBool truth) => eval fuel env (if truth then A else B) (after 1 [] n)
        | _ => Unknown
        end)
  | App F A =>
      bind (eval fuel env F n) (fun f n => bind (eval fuel env A n) (fun a n =>
        match f with
        | Data c parts => Done (Data c (parts ++ [a])) n
        | Closure env B => eval fuel (a :: env) B (after 1 [] n)
        | Name m s => match defined m s with Some (Lam B) => eval fuel [a] B (after 2 [] n) | _ => Unknown end
        | Bare _ => Unknown
        end))
  | Case E clauses =>
      bind (eval fuel env E n) (fun v n =>
        match v with
        | Data c parts =>
            match clause c (length parts) clauses with
            | Some B => eval fuel (parts ++ env) B (after 1 [] n)
            | None => Blocked true n
            end
        | _ => Blocked false n
        end)
  | Lit c => Done (Bare c) n
  | _ => Unknown
  end end.

Definition true_of E n a :=
  match a with
  | Done v m => leads E n (term v) m
  | Blocked panics m => exists R, leads E n R m /\ inside (if panics then no_clause else case_on_function) R
  | Unknown => True
  end.

Lemma true_after E E' n m a : leads E n E' m -> true_of E' m a -> true_of E n a.
Proof. intros ?; destruct a; simpl; [|intros (? & ? & ?)|]; eauto using leads_trans. Qed.

Lemma true_before j E E' n a : steps (step Phi) j E E' -> true_of E' (after j [] n) a -> true_of E n a.
Proof. intros ?; now apply true_after, leads_steps. Qed.

Lemma true_value v n : true_of (term v) n (Done v n).
Proof. apply leads_now. Qed.

Lemma true_blocked (panics : bool) E n :
  (if panics then panic else stuck) E -> true_of E n (Blocked panics n).
Proof. exists E; destruct panics; auto using leads_now. Qed.

Lemma true_bind R E n a rest : context Phi R -> true_of E n a ->
  (forall v m, true_of (R (term v)) m (rest v m)) -> true_of (R E) n (bind a rest).
Proof.
  intros (? & ? & ?) Ha ?; destruct a; simpl in *; eauto using true_after, leads_lift.
  destruct Ha as (B & ? & ?); exists (R B); auto using leads_lift.
Qed.

Lemma true_primitive p V n : value V -> true_of (App (Op p) V) n (apply_primitive p V n).
Proof.
  intros HV; unfold apply_primitive; destruct text_printed as [s|] eqn:Hs.
  - unfold text_printed in Hs; destruct p as [| | | | | | | | | | | | | |[]]; try easy.
    destruct spine as [[? [|U []]]|] eqn:parts; try easy. destruct literal_in as [[]|] eqn:HU; try easy. injection Hs as ->.
    exists 1, s; split; [|reflexivity]. apply (runs_print _ _ (fun i => App (Op (PPrint i)) V)); intros i.
    destruct nth_error eqn:Hi; [apply tl_write | apply (tl_prim _ _ _ (LString s))]; try assumption.
    all: unfold primitive; rewrite parts; cbn; now rewrite HU, Hi.
  - destruct primitive eqn:?; try exact I; [now apply leads_steps, steps_one, tl_prim|].
    now apply true_blocked, inside_hole, tl_panic_prim.
Qed.

Lemma eval_sound fuel : forall env E n, true_of (subst 0 (map term env) E) n (eval fuel env E n).
Proof.
  assert (values : forall v, value (term v)) by apply term_closed_value.
  pose proof (fun vs => all_closed _ (terms_closed_values vs)) as closed_terms.
  pose proof (fun vs => all_values _ (terms_closed_values vs)) as all_terms.
  induction fuel as [|fuel IH]; [easy|]; intros env [i | m s | c | F A | B | E clauses | c | |] n; cbn [eval]; try exact I.
  - rewrite subst_var, (map_nth term env (Data (Tuple 0) []) i : nth i _ unbound = _); apply true_value.
  - apply (true_value (Name m s)).
  - apply (true_value (Data c [])).
  - match goal with |- true_of ?E n match F with Var _ => ?a | _ => _ end => assert (application : true_of E n a) end.
    { apply (true_bind (fun F => App F _)); auto using function_context; intros f m.
      apply true_bind; auto using argument_context; intros a j. destruct f as [c parts | env' B | name s|]; [..|exact I].
      + rewrite <- (apps_snoc _ _ _ : apps _ (map term parts ++ map term [a]) = App (term (Data c parts)) (term a)), <- map_app.
        apply leads_now.
      + eapply (true_before 1); [apply steps_one, lambda_in; auto | apply (IH (a :: env'))].
      + untable; destruct definition as [[| | | |B| | | |]|] eqn:HB; try exact I.
        eapply (true_before 2); [|apply (IH [a])].
        eapply steps_more; [eapply tl_method; eauto | now apply steps_one, tl_lambda]. }
    destruct F; try exact application; cbn [subst]; apply true_bind; auto using argument_context, value, true_primitive.
    intros v m; destruct literal_in as [[| |truth]|] eqn:?; try exact I.
    eapply (true_before 1); [eapply steps_one, tl_if; eauto | destruct truth; apply IH].
  - apply (true_value (Closure env B)).
  - apply (true_bind (fun E => Case E _)); auto using case_context.
    intros [c parts | | |] j; try (apply true_blocked, inside_hole, tl_stuck; auto).
    rewrite <- (length_map term); destruct clause as [B|] eqn:HB.
    + eapply (true_before 1); [apply steps_one, case_in; eauto | rewrite <- map_app; apply IH].
    + now apply true_blocked, panic_in.
  - apply (true_value (Bare c)).
Qed.

End Evaluate.

Definition run_printing (fuel : N) Q (with_value : bool) :=
  let result (n : progress) ending := Some (N.of_nat (fst n), rev_append (snd n) [], ending) in
  match eval _ (definitions (lets Q)) (N.to_nat fuel) [] (main Q) (0, []) with
  | Done v n => result n (if with_value then Value (term v) else AValue)
  | Blocked panics n => result n (if panics then Panic else Stuck)
  | Unknown => None
  end.

Theorem printing_sound fuel with_value Q n output ending : subst 0 [] (main Q) = main Q ->
  run_printing fuel Q with_value = Some (n, output, ending) -> prints_in Q n output ending.
Proof.
  unfold run_printing, prints_in; intros HQ; pose proof (eval_sound _ (definitions (lets Q)) (N.to_nat fuel) [] (main Q) (0, [])) as H.
  simpl map in H; rewrite HQ in H; destruct eval; intros [= <- <- <-]; rewrite Nat2N.id.
  - apply leads_from_start in H; destruct (term_closed_value v); exists (term v); now destruct with_value.
  - destruct H as (R & ?%leads_from_start & ?); exists R; now destruct panics.
Qed.

Definition run fuel Q with_value :=
  match run_printing fuel Q with_value with Some (n, [], ending) => Some (n, ending) | _ => None end.

Theorem run_sound fuel with_value Q n ending :
  subst 0 [] (main Q) = main Q -> run fuel Q with_value = Some (n, ending) -> ends_in Q n ending.
Proof.
  unfold run; intros HQ; destruct run_printing as [[[? []] ?]|] eqn:H; intros [= -> ->]. eapply printing_sound; eassumption.
Qed.
