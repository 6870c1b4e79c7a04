(** Leaves an equation to the kernel, which checks it with its virtual machine at [Qed]. *)

Ltac by_computation := match goal with |- _ = ?right => vm_cast_no_check (eq_refl right) end.
