(** A layout says how TL holds FG's values and calls its methods. It is five forms: TL data, or a call, with holes. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Import FG TL.
Import ListNotations.

(** A tuple, [$tag], [$interface] and any other [K_Name]. *)
Inductive head := Tupled | Tag | Interface | Fixed (c : con).

(** [One] is [$field], [$value] or [$receiver]. [Many] is [$fields], [$entries] or [$arguments]. *)
Inductive form := One | Many | Form (h : head) (parts : list form).

(** A key that is left out has its default here. A call form lists what [$function] is applied to. *)
Record layout := Layout {
  struct_form : form; single_form : form; interface_form : form; method_form : list form; entry_form : list form }.

(** * The bundled layouts *)

Definition paper :=
  let method := [One; Form Tupled [Many]] in
  Layout (Form Tag [Form Tupled [Many]]) (Form Tag [Form Tupled [One]]) (Form Interface [Form Tupled [One; Many]]) method method.

Definition with_calls method entry := Layout (struct_form paper) (single_form paper) (interface_form paper) method entry.

Definition itab :=
  Layout (Form Tupled [Many]) (Form Tupled [One]) (Form Tupled [Form Tupled [Form Tag []; Many]; One])
    (method_form paper) (entry_form paper).
Definition uncurried := with_calls [Form Tupled [One; Many]] [Form Tupled [One; Many]].
Definition closures := with_calls (method_form paper) [Form Tupled [Many]].
Definition tags := Layout (struct_form paper) (single_form paper) One (method_form paper) (entry_form paper).
Definition unboxed :=
  Layout (Form Tupled [Many]) One (Form Tupled [Form Tag []; One; Many]) (method_form uncurried) (entry_form uncurried).

(** * Validity *)

Definition head_eq_dec (h g : head) : {h = g} + {h <> g} := ltac:(decide equality; apply con_eq_dec).

Fixpoint same_form f g :=
  match f, g with
  | One, One | Many, Many => true
  | Form h fs, Form k gs => if head_eq_dec h k then all2 same_form fs gs else false
  | _, _ => false
  end.

(** The holes from left to right, and the parts of each form whose head is [h]. *)
Fixpoint gaps f := match f with Form _ fs => flat_map gaps fs | _ => [f] end.
Fixpoint headed h f :=
  match f with Form g fs => (if head_eq_dec h g then [fs] else []) ++ flat_map (headed h) fs | _ => [] end.

Definition has_gaps fs allowed := existsb (all2 same_form (flat_map gaps fs)) allowed.
Definition at_most n h fs := length (flat_map (headed h) fs) <=? n.
Definition starts_with_tag f := match f with Form Tag _ => true | _ => false end.

Section Layout.
Variable L : layout.

Definition has_tag := negb (at_most 0 Tag [interface_form L]).
Definition has_entries := existsb (same_form Many) (gaps (interface_form L)).
Definition entry_takes_receiver := existsb (same_form One) (flat_map gaps (entry_form L)).
Definition entry_is_method := all2 same_form (entry_form L) (method_form L).
Definition structs_show_tag := starts_with_tag (struct_form L) && starts_with_tag (single_form L).

(** Each form has each of its holes once, and no other. With no [$entries], [entry] is as [method]. *)
Definition rule_1 :=
  has_gaps [struct_form L] [[Many]] && has_gaps [single_form L] [[One]]
  && has_gaps [interface_form L] [[One]; [One; Many]; [Many; One]]
  && has_gaps (method_form L) [[One; Many]; [Many; One]] && has_gaps (entry_form L) [[Many]; [One; Many]; [Many; One]]
  && (has_entries || entry_is_method)
  && at_most 1 Tag [interface_form L] && at_most 1 Interface [interface_form L]
  && forallb (fun f => at_most 1 Tag [f] && at_most 0 Interface [f]) [struct_form L; single_form L]
  && forallb (fun h => at_most 0 h (method_form L ++ entry_form L)) [Tag; Interface].

(** A list stands only in a tuple or as arguments. That only a constructor is applied is in the type [form]. *)
Definition rule_2 := negb (existsb (same_form Many) [struct_form L; single_form L; interface_form L]).

(** A value shows its type. *)
Definition rule_3 := has_tag || structs_show_tag.

(** The receiver comes first, and the function is applied to something even with no arguments. *)
Definition rule_4 :=
  forallb (fun fs => negb (has_gaps fs [[Many; One]]) && negb (forallb (same_form Many) fs)) [method_form L; entry_form L].

Definition is_valid := rule_1 && rule_2 && rule_3 && rule_4.

End Layout.

(** * Filling a form *)

Section Fill.
Context {A : Type} (made : head -> list A -> A) (one : A) (many : list A).

Fixpoint fill f := match f with One => [one] | Many => many | Form h fs => [made h (flat_map fill fs)] end.

(** The same, for a form that is no list. *)
Definition filled f := match f with Form h fs => made h (flat_map fill fs) | _ => one end.

End Fill.

(** The constructor of [size] parts, for a value of struct [s] at interface [i]. *)
Definition constructor_for s i h size :=
  match h with Tupled => Tuple size | Tag => Named (TStruct s) | Interface => Named (TIface i) | Fixed c => c end.

Definition data s i h Es := apps (Con (constructor_for s i h (length Es))) Es.

Definition form_for L size := if size =? 1 then single_form L else struct_form L.

(** Of a list for each method of an interface, what a value has. *)
Definition entries {A} L (all : list A) := if has_entries L then all else [].

Definition struct_data L s Es := filled (data s 0) (hd unbound Es) Es (form_for L (length Es)).
Definition interface_data L i s E Es := filled (data s i) E Es (interface_form L).
Definition call_by fs F E Es := apps F (flat_map (fill (data 0 0) E Es) fs).

(** * Patterns: forms whose lists are written out *)

(** [Own] fills [One], and [Item 0], [Item 1] and so on fill [Many]. The translation also has a
    variable for the part with the tag, and for each piece of a struct that it does not look into. *)
Inductive hole := Own | Item (j : nat) | Tagging | Piece (j : nat).
Inductive pattern := Hole (x : hole) | Made (c : con) (parts : list pattern).

Fixpoint holes_in p := match p with Hole x => [x] | Made _ ps => flat_map holes_in ps end.

Definition made s i h ps := Made (constructor_for s i h (length ps)) ps.
Definition each_item n := map Item (seq 0 n).

Definition struct_pattern L s n := filled (made s 0) (Hole (Item 0)) (map Hole (each_item n)) (form_for L n).

(** One for each application of a call with [n] arguments. *)
Definition call_patterns fs n := flat_map (fill (made 0 0) (Hole Own) (map Hole (each_item n))) fs.

(** [spells ps Vs Es]: with [Vs] in their holes from left to right, the patterns are [Es]. *)
Inductive spells : list pattern -> list exp -> list exp -> Prop :=
| spells_none : spells [] [] []
| spells_hole x V ps Vs Es : spells ps Vs Es -> spells (Hole x :: ps) (V :: Vs) (V :: Es)
| spells_made c qs Us Fs ps Vs Es : spells qs Us Fs -> spells ps Vs Es ->
    spells (Made c qs :: ps) (Us ++ Vs) (apps (Con c) Fs :: Es).
