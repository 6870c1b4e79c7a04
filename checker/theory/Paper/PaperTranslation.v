(** The paper's layout gives just the paper's td-rules, and the translation of Translate.v. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import FG TL Typing Layouts Matching Coercions Expressions Programs Translate.
From Featherstep.Spec Require LayoutCoercions LayoutTranslation.
From Featherstep.Facts Require Import Lists FGFacts TypingFacts PatternFacts MatchingFacts.
From Featherstep.Translation Require TranslateFacts.
From Featherstep.Paper Require Import PaperRelation.
Import ListNotations.

Scheme paper_td_min := Minimality for td Sort Prop with paper_td_all_min := Minimality for td_all Sort Prop.
Combined Scheme paper_td_mutual from paper_td_min, paper_td_all_min.

(** * Patterns that are flat *)

Lemma nothing_nested xs : in_turn bound (map Hole xs) = [].
Proof. induction xs as [|x xs IH]; simpl; [|rewrite IH]; reflexivity. Qed.

Lemma nothing_to_match B xs : forall i, each_part matching B i (map Hole xs) = B.
Proof. induction xs; simpl; auto. Qed.

Lemma place_of_item rest n : forall first j, j < n -> place (Item (first + j)) (map Hole (map Item (seq first n)) ++ rest) = j.
Proof.
  induction n as [|n IH]; intros first j ?; [lia|]. cbn [seq map app place]; destruct hole_eq_dec as [[=]|other]; [lia|].
  destruct j; [now rewrite Nat.add_0_r in other | rewrite <- Nat.add_succ_comm, IH; lia].
Qed.

Lemma variable_at scope x i : place x scope = i -> i < length scope -> variable scope x = Var i.
Proof. unfold variable; now intros -> ->%Nat.ltb_lt. Qed.

(** [K_t (X1, ..., Xn)] *)
Definition flat t xs := Made (Named t) [Made (Tuple (length xs)) (map Hole xs)].

Lemma flat_matching t xs E B : matching (flat t xs) E B = unpack t (length xs) E B.
Proof. simpl; now rewrite nothing_to_match, length_map. Qed.

Lemma flat_bound t xs : bound (flat t xs) = map Hole xs ++ [Made (Tuple (length xs)) (map Hole xs)].
Proof. simpl; now rewrite nothing_nested. Qed.

Section Translation.
Variable D : decls.
Notation operands i := (Own :: each_item (length (dictionary D i))).

Lemma paper_outer i : LayoutCoercions.outer paper D i = flat (TIface i) (operands i).
Proof. unfold LayoutCoercions.outer, LayoutCoercions.entry_holes, flat; simpl; unfold made; simpl; now rewrite app_nil_r, length_map. Qed.

Lemma paper_inner i s : LayoutCoercions.inner_parts paper D i s = [Hole (Piece 0)].
Proof. unfold LayoutCoercions.inner_parts, LayoutCoercions.pieces, struct_pattern, form_for; now destruct is_scalar, (length (fields D s) =? 1). Qed.

Lemma entry_variable i j rest : j < length (dictionary D i) -> variable (map Hole (operands i) ++ rest) (Item j) = Var (S j).
Proof.
  intros; apply variable_at; [apply eq_S, (place_of_item _ _ 0); assumption|]. rewrite length_app, length_map; simpl; rewrite length_items; lia.
Qed.

Lemma same_cons_struct s u : LayoutCoercions.cons_struct_iface paper D s u = cons_struct_iface D s u.
Proof. unfold LayoutCoercions.cons_struct_iface; now rewrite paper_interface. Qed.

Lemma same_cons_iface i u : Forall (has D (TIface i)) (dictionary D u) -> LayoutCoercions.cons_iface_iface paper D i u = cons_iface_iface D i u.
Proof.
  intros Hu; unfold LayoutCoercions.cons_iface_iface, lambda, lambda_scope; change (LayoutCoercions.tag_is_applied paper) with false; cbv iota zeta.
  rewrite paper_outer, flat_matching, flat_bound, <- app_assoc; cbn [length]; rewrite length_items.
  unfold cons_iface_iface, on_interface; rewrite <- (paper_interface u 0); do 2 f_equal. erewrite (map_ext_Forall (A := spec)); [reflexivity|].
  revert Hu; apply Forall_impl; intros R ?%TranslateFacts.position_found.
  apply entry_variable, nth_error_Some; congruence.
Qed.

Lemma same_destr_struct i s : LayoutCoercions.destr_iface_struct paper D i s = destr_iface_struct D i s.
Proof.
  unfold LayoutCoercions.destr_iface_struct, LayoutCoercions.contents, LayoutCoercions.inner, lambda, lambda_scope; rewrite paper_outer, paper_inner.
  simpl; rewrite without_part by (rewrite holes_only; now intros (? & ? & _)%in_map_iff).
  now rewrite nothing_to_match, nothing_nested, length_map, length_items.
Qed.

Lemma same_destr_iface i u : LayoutCoercions.destr_iface_iface paper D i u = destr_iface_iface D i u.
Proof.
  unfold LayoutCoercions.destr_iface_iface, LayoutCoercions.by_type, LayoutCoercions.by_tag, LayoutCoercions.contents, LayoutCoercions.inner.
  rewrite paper_outer; unfold flat at 1; fold (flat (TIface i) (operands i)); rewrite flat_matching, flat_bound; cbn [length]; rewrite length_items.
  unfold destr_iface_iface, on_interface; do 3 f_equal. apply map_ext; intros s; now rewrite paper_inner, same_cons_struct.
Qed.

Lemma same_access s n f E : f < n -> LayoutCoercions.access paper s n f E = unpack (TStruct s) n E (Var f).
Proof.
  intros ?; unfold LayoutCoercions.access; replace (struct_pattern paper s n) with (flat (TStruct s) (each_item n)).
  - unfold flat at 1; fold (flat (TStruct s) (each_item n)); rewrite flat_matching, flat_bound, length_items; f_equal.
    apply variable_at; [now apply (place_of_item _ _ 0) | rewrite length_app, length_map, length_items; lia].
  - unfold struct_pattern, form_for, flat; destruct (Nat.eqb_spec n 1) as [->|]; [reflexivity|].
    simpl; unfold made; simpl; now rewrite app_nil_r, length_map.
Qed.

Lemma same_depth i : LayoutCoercions.call_depth paper D i = 2 + length (dictionary D i).
Proof.
  unfold LayoutCoercions.call_depth; rewrite paper_outer; simpl; rewrite nothing_nested; simpl; rewrite length_app, length_map, length_items; simpl; lia.
Qed.

Lemma same_call i j m R E Es : nth_error (dictionary D i) j = Some R ->
  LayoutCoercions.call_iface paper D i j m E Es = unpack (TIface i) (S (length (dictionary D i))) E (call (Var (S j)) (Var 0) Es).
Proof.
  intros ?; unfold LayoutCoercions.call_iface; rewrite paper_outer.
  change (matching (flat (TIface i) (operands i)) E (call_by (method_form paper) (variable (bound (flat (TIface i) (operands i))) (Item j))
    (variable (bound (flat (TIface i) (operands i))) Own) Es) = unpack (TIface i) (S (length (dictionary D i))) E (call (Var (S j)) (Var 0) Es)).
  rewrite flat_matching, flat_bound, paper_call, entry_variable by (apply nth_error_Some; congruence). cbn [length]; now rewrite length_items.
Qed.

Lemma same_method_term M E : LayoutTranslation.method_term paper M E = method_term M E.
Proof.
  unfold LayoutTranslation.method_term, LayoutTranslation.method_patterns; rewrite paper_patterns; simpl; unfold lambda; simpl.
  now rewrite nothing_to_match, length_map, length_items.
Qed.

Lemma same_method_env M : LayoutTranslation.method_env paper M = method_env M.
Proof.
  unfold LayoutTranslation.method_env, LayoutTranslation.method_patterns, method_env, arity, lambdas_scope; rewrite paper_patterns.
  cbn [in_turn map]; unfold lambda_scope; cbn [bound]; rewrite nothing_nested, <- !app_assoc; cbn [app]; f_equal.
  - f_equal; rewrite <- (length_items (length _)) at 4; generalize (length (params (signature M))) at 2 3; intros n; unfold each_item at 1 3.
    induction (seq 0 _); simpl; auto.
  - unfold each_item at 3; rewrite map_map, (map_ext_in _ (fun j => (nth (j - 0) (params (signature M)) (TStruct 0), j))).
    + generalize 0; induction (params (signature M)) as [|t ts IH]; intros first; cbn [length seq map numbered]; [reflexivity|].
      rewrite Nat.sub_diag, <- IH; f_equal; apply map_ext_in; intros j ?%in_seq. now replace (j - first) with (S (j - S first)) by lia.
    + intros j ?%in_seq; rewrite Nat.sub_0_r; f_equal; apply (place_of_item _ _ 0); lia.
Qed.

Lemma same_cons t u E : td_cons D t u E <-> LayoutCoercions.td_cons paper D t u E.
Proof.
  split; intros []; [rewrite <- same_cons_struct | rewrite <- same_cons_iface | rewrite same_cons_struct | rewrite same_cons_iface]; now try constructor.
Qed.

Lemma same_destr t u E : td_destr D t u E <-> LayoutCoercions.td_destr paper D t u E.
Proof.
  split; intros []; [rewrite <- same_destr_struct | rewrite <- same_destr_iface | rewrite same_destr_struct | rewrite same_destr_iface]; now constructor.
Qed.

Lemma same_td G e t E : td D G e t E <-> LayoutTranslation.td paper D G e t E.
Proof.
  split; revert G e t E; [apply (paper_td_min D _ (LayoutTranslation.td_all paper D)) | apply (td_min paper D _ (td_all D))]; intros.
  2: rewrite <- paper_struct. 3: rewrite <- same_access by (apply nth_error_Some; congruence).
  4: rewrite <- paper_call. 5: erewrite <- same_call, <- same_depth in * by eassumption.
  16: rewrite paper_struct. 17: rewrite same_access by (apply nth_error_Some; congruence).
  18: rewrite paper_call. 19: erewrite same_call, same_depth in * by eassumption.
  all: solve [econstructor; first [eassumption | apply same_cons; eassumption | apply same_destr; eassumption]].
Qed.

Lemma same_td_methods Phi : td_methods D Phi <-> LayoutTranslation.td_methods paper D Phi.
Proof.
  split; intros H m s M (F & ? & E & HE & ->)%H; eexists; (split; [eassumption|]); exists E.
  all: rewrite same_method_env, same_method_term in *; now apply same_td in HE.
Qed.

Lemma same_coerce t u E : subtype D t u -> LayoutTranslation.coerce paper D t u E = coerce D t u E.
Proof.
  unfold LayoutTranslation.coerce, coerce; intros []; destruct type_eq_dec; try easy.
  destruct t0; now rewrite ?same_cons_struct, ?same_cons_iface.
Qed.

Lemma same_translation : forall Gamma,
  (forall e t, typed D Gamma e t -> forall G, map fst G = Gamma -> LayoutTranslation.translate_exp paper D G e = translate_exp D G e) /\
  (forall es ts, typed_below D Gamma es ts -> forall G, map fst G = Gamma ->
     zip_with (LayoutTranslation.translate_at paper D G) es ts = zip_with (translate_at D G) es ts).
Proof.
  apply typed_mutual; intros Gamma; cbn [LayoutTranslation.translate_exp translate_exp]; try reflexivity.
  - intros s ts es ->%declaration_fields _ IH G ?; rewrite paper_struct; f_equal; now apply IH.
  - intros e s ts f t He IH Hs Hf G <-; rewrite (type_of_typed _ _ _ _ He), (declaration_fields _ _ _ Hs), IH by reflexivity.
    apply same_access, nth_error_Some; congruence.
  - intros e t R es He IH HR _ IHs G <-; rewrite (type_of_typed _ _ _ _ He), HR, IH by reflexivity; destruct t.
    + rewrite paper_call; f_equal; now apply IHs.
    + rewrite (same_call _ _ _ _ _ _ (TranslateFacts.position_found _ _ _ HR)), same_depth; do 2 f_equal; apply IHs, TranslateFacts.shift_types.
  - intros e i u He IH _ G <-; now rewrite (type_of_typed _ _ _ _ He), IH, same_destr_iface.
  - intros e i s He IH _ _ G <-; now rewrite (type_of_typed _ _ _ _ He), IH, same_destr_struct.
  - intros p t u es _ _ IH G ?; f_equal; now apply IH.
  - intros e i u _ _ IH _ _ G [= ?]%IH; f_equal; [destruct u; auto using same_destr_struct, same_destr_iface | assumption].
  - intros e t rest u _ _ IH _ IHrest G HG; injection (IH G HG); injection (IHrest ((t, 0) :: shift 1 G)); [intros; now repeat f_equal|].
    simpl; now rewrite TranslateFacts.shift_types, HG.
  - intros e a b u _ _ IH G [= ? ? ?]%IH; now f_equal.
  - intros e t u es us He IH ? _ IHs G <-; cbn [zip_with]; f_equal; [|now apply IHs].
    unfold LayoutTranslation.translate_at, translate_at; now rewrite (type_of_typed _ _ _ _ He), IH, same_coerce.
Qed.

End Translation.

Lemma same_td_prog P t Q : td_prog P t Q <-> LayoutTranslation.td_prog paper P t Q.
Proof. unfold td_prog; now rewrite same_td_methods, same_td. Qed.

Lemma same_translate P t : typed_program P t -> LayoutTranslation.translate paper P = translate P.
Proof.
  intros (_ & methods & main); unfold LayoutTranslation.translate, translate; f_equal; [|now eapply same_translation; eauto].
  apply map_ext_Forall; revert methods; apply Forall_impl; intros M HM; unfold LayoutTranslation.translate_method, translate_method.
  apply same_translation with (G := LayoutTranslation.method_env paper M) in HM as [= ->]; [|apply TranslateFacts.method_env_types].
  now rewrite same_method_term, same_method_env.
Qed.
