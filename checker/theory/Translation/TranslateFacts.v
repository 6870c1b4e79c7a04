(** The translation function follows the td-rules. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Import FG TL Typing Layouts LayoutRelation LayoutCoercions LayoutTranslation.
From Featherstep.Spec Require Coercions.
From Featherstep.Facts Require Import FGFacts TypingFacts LayoutFacts.
Import ListNotations.

Lemma position_found m Rs R :
  find (fun R => name R == m) Rs = Some R -> nth_error Rs (Coercions.position m Rs) = Some R.
Proof. induction Rs; simpl; [easy|]. destruct (_ == m); auto. Qed.

Lemma shift_types n G : map fst (shift n G) = map fst G.
Proof. unfold Expressions.shift; rewrite map_map; apply map_ext; now intros []. Qed.

Lemma method_env_types L M : map fst (method_env L M) = variables M.
Proof. unfold method_env; rewrite map_map; apply operand_types. Qed.

Section Translate.
Variables (L : layout) (D : decls).

Lemma coerce_cases t u E : subtype D t u ->
  (t = u /\ coerce L D t u E = E) \/
  (t <> u /\ exists E1, td_cons L D t u E1 /\ coerce L D t u E = App E1 E).
Proof.
  unfold coerce; destruct type_eq_dec; auto.
  inversion 1; subst; [easy|]. destruct t; right; eauto using td_cons.
Qed.

Lemma variable_found (G : env) x t :
  nth_error (map fst G) x = Some t -> nth_error G x = Some (t, snd (nth x G (TStruct 0, 0))).
Proof. revert x; induction G as [|[]]; intros []; simpl; auto; congruence. Qed.

Lemma td_first G e es t ts E Es : td_all L D G (e :: es) (t :: ts) (E :: Es) -> td L D G e t E /\ td_all L D G es ts Es.
Proof. now inversion 1. Qed.

Lemma translate_follows : forall Gamma,
  (forall e t, typed D Gamma e t -> forall G, map fst G = Gamma -> td L D G e t (translate_exp L D G e)) /\
  (forall es ts, typed_below D Gamma es ts ->
     forall G, map fst G = Gamma -> td_all L D G es ts (zip_with (translate_at L D G) es ts)).
Proof.
  apply typed_mutual; intros Gamma.
  - intros x t H G <-; now apply td_var, variable_found.
  - intros s ts es Hs _ IH G HG; simpl; erewrite declaration_fields by eassumption.
    eapply td_struct; [eassumption | now apply IH].
  - intros e s ts f t He IH Hs Hf G <-; simpl; rewrite (type_of_typed _ _ _ _ He).
    erewrite declaration_fields by eassumption; eauto using td_access.
  - intros e t R es He IH HR _ IHs G <-; cbn [translate_exp].
    rewrite (type_of_typed _ _ _ _ He), HR; destruct t.
    + apply td_call_struct; [exact HR | exact (IH G eq_refl) | exact (IHs G eq_refl)].
    + apply td_call_iface; [exact (position_found _ _ _ HR) | exact (IH G eq_refl) | exact (IHs _ (shift_types _ G))].
  - intros e i u He IH ? G <-; simpl; rewrite (type_of_typed _ _ _ _ He).
    eapply td_assert; eauto using td_destr.
  - intros e i s He IH ? ? G <-; simpl; rewrite (type_of_typed _ _ _ _ He).
    eapply td_assert; eauto using td_destr.
  - intros c ? G _; now constructor.
  - intros p t u es ? _ IH G HG; apply td_prim; [assumption | now apply IH].
  - intros e i u _ _ IH _ ? G [? _]%IH%td_first; apply td_convert; [assumption|]. destruct u; constructor; eauto.
  - intros e t rest u _ _ IH _ IHrest G HG; apply td_let; [exact (proj1 (td_first _ _ _ _ _ _ _ (IH G HG)))|].
    refine (proj1 (td_first _ _ _ _ _ _ _ (IHrest ((t, 0) :: shift 1 G) _))); simpl; now rewrite shift_types, HG.
  - intros e a b u ? _ IH G [? [? [? _]%td_first]%td_first]%IH%td_first; now apply td_if.
  - constructor.
  - intros e t u es us He IH Hsub _ IHs G <-; apply td_more; [|now apply IHs].
    unfold translate_at; rewrite (type_of_typed _ _ _ _ He).
    destruct (coerce_cases t u (translate_exp L D G e) Hsub) as [[<- ->] | (_ & ? & ? & ->)];
      eauto using td_sub.
Qed.

Lemma translated_definition m s M :
  lookup D m s = Some M -> definition (translate_methods L D) m s = Some (translate_method L D M).
Proof.
  unfold lookup, definition, translate_methods; induction (methods D); simpl; [easy|].
  destruct (_ && _); auto. now intros [= ->].
Qed.

Lemma method_typed m s M : Forall (t_func D) (methods D) -> lookup D m s = Some M -> t_func D M.
Proof. rewrite Forall_forall; intros H []%lookup_some; auto. Qed.

Lemma methods_translated : Forall (t_func D) (methods D) -> td_methods L D (translate_methods L D).
Proof.
  intros Hfuncs m s M HM; eexists; split; [now apply translated_definition; eassumption|].
  eexists; split; [|reflexivity]. pose proof (method_typed _ _ _ Hfuncs HM) as H.
  apply translate_follows with (G := method_env L M) in H; [now inversion H | apply method_env_types].
Qed.

End Translate.

Theorem typed_td_prog L P t : typed_program P t -> td_prog L P t (translate L P).
Proof. intros (_ & Hfuncs & Hmain); split; [now apply methods_translated | now apply (translate_follows L _ [])]. Qed.

Lemma translate_td_prog L P t : well_typed P t -> td_prog L P t (translate L P).
Proof. intros [_ ?]%well_typed_core; now apply typed_td_prog. Qed.
