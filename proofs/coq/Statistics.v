(** Each statistic as a fraction, its key, that orders the tables in just the same way. *)

From ExactVerify Require Export Designs.

(** z|z| / (1 + z^2) rises with z, has no root in it, and gives an infinite z a finite place. *)
Definition squeezed (v : extended) : R :=
  match v with Finite z => z * Rabs z / (1 + z * z) | Infinity => 1 | MinusInfinity => -1 end.

Lemma squeezed_rises a b : a < b -> squeezed (Finite a) < squeezed (Finite b).
Proof.
  intros less. simpl. apply (Rmult_lt_reg_r ((1 + a * a) * (1 + b * b))); [nra|].
  replace (a * Rabs a / _ * _) with (a * Rabs a * (1 + b * b)) by (field; nra).
  replace (b * Rabs b / _ * _) with (b * Rabs b * (1 + a * a)) by (field; nra).
  assert (0 <= (a * b) * (a * b)) by nra. unfold Rabs. destruct (Rcase_abs a), (Rcase_abs b); nra.
Qed.

Lemma squeezed_inside z : -1 < squeezed (Finite z) < 1.
Proof.
  assert (squeezed (Finite z) * (1 + z * z) = z * Rabs z) by (simpl; field; nra).
  unfold Rabs in *. destruct Rcase_abs; split; nra.
Qed.

Lemma at_least_squeezed a b : at_least a b = at_most (squeezed b) (squeezed a).
Proof.
  destruct a as [a| |], b as [b| |]; cbn [at_least].
  { apply at_most_iff. pose proof (squeezed_rises a b). pose proof (squeezed_rises b a).
    destruct (Rtotal_order a b) as [|[->|]]; lra. }
  all: try pose proof (squeezed_inside a); try pose proof (squeezed_inside b).
  all: match goal with |- _ = at_most ?x ?y => destruct (at_most_spec x y) end; simpl in *;
    reflexivity || lra.
Qed.

(** This holds where the variance v is 0 too. *)
Lemma squeezed_quotient a v : 0 <= v -> squeezed (quotient a (sqrt v)) = a * Rabs a / (a * a + v).
Proof.
  intros variance. pose proof (sqrt_pos v). rewrite <- (sqrt_sqrt v variance) at 2. unfold quotient.
  destruct Req_EM_T as [-> | ?]; [destruct Req_EM_T as [-> | ?]; [|destruct Rlt_dec]|]; simpl.
  - lra.
  - rewrite Rabs_right by lra. now field.
  - rewrite Rabs_left by lra. now field.
  - unfold Rdiv at 3. rewrite Rabs_mult, Rabs_inv, (Rabs_right (sqrt v)) by lra. field. split; nra.
Qed.

(** The key of Z = gap / sqrt (down / up). *)
Definition z_key (s : side) (gap up down : bigZ) : bigQ :=
  let gap := match s with Greater => gap | Less => - gap | Square => BigZ.abs gap end%bigZ in
  fraction (gap * BigZ.abs gap * up)%bigZ (gap * gap * up + down)%bigZ.

Lemma z_key_sound s gap up down a v k :
  0 < k -> 0 < whole up -> 0 <= v -> whole gap = a * k -> whole down = v * (k * k * whole up) ->
  real (z_key s gap up down) = squeezed (quotient (toward s a) (sqrt v)).
Proof.
  intros ? ? ? is_gap is_down. rewrite squeezed_quotient by assumption. unfold z_key.
  set (turned := match s with Greater => _ | _ => _ end).
  assert (is_turned : whole turned = toward s a * k).
  { subst turned.
    destruct s; autorewrite with reals; rewrite is_gap, ?Rabs_mult, ?(Rabs_right k); simpl; lra. }
  autorewrite with reals. rewrite is_turned, is_down, Rabs_mult, (Rabs_right k) by lra.
  generalize (toward s a). intros z.
  replace (z * k * (z * k) * whole up + v * (k * k * whole up))
    with ((z * z + v) * (k * k * whole up)) by ring.
  unfold Rdiv. rewrite Rinv_mult. generalize (/ (z * z + v)). intros. field. lra.
Qed.

Definition keys (d : design) (o : ordering) (s : side) : table -> bigQ :=
  let n1 := big (fst (sizes d)) in
  let n2 := big (snd (sizes d)) in
  let by_counts (key : bigZ -> bigZ -> bigQ) :=
    fun (_ : nat) (x : table) => key (big (fst x)) (big (snd x)) in
  tabulate_tables d
    match o with
    | PooledZ => by_counts (fun x1 x2 =>
        z_key s (x1 * n2 - x2 * n1) (n1 + n2) (n1 * n2 * (x1 + x2) * (n1 + n2 - x1 - x2)))
    | UnpooledZ => by_counts (fun x1 x2 =>
        z_key s (x1 * n2 - x2 * n1) (n1 * n2)
          (x1 * (n1 - x1) * n2 * n2 * n2 + x2 * (n2 - x2) * n1 * n1 * n1))
    | McNemarZ => by_counts (fun x1 x2 => z_key s (x1 - x2) 1 (x1 + x2))
    | ConditionalP =>
      let conditional := conditional d s in
      fun t => let of_total := conditional t in fun x => BigQ.opp (of_total x)
    end%bigZ.

(** The key of a critical value. *)
Definition bar (o : ordering) (c : bigQ) : bigQ :=
  match o with
  | ConditionalP => BigQ.opp c
  | _ => z_key Greater (top c) 1 (bottom c * bottom c)
  end.

(** What a key is, in terms of the specification. *)
Definition place (o : ordering) (v : extended) : R :=
  match o, v with ConditionalP, Finite r => r | _, _ => squeezed v end.

Lemma share_variance x n : 0 <= x <= n -> 0 < n -> 0 <= x / n * (1 - x / n).
Proof. intros. assert (x / n * n = x) by (field; lra). apply Rmult_le_pos; nra. Qed.

Lemma sizes_positive d : is_design d = true -> 0 < INR (fst (sizes d)) /\ 0 < INR (snd (sizes d)).
Proof. now intros [?%Nat.ltb_lt%lt_0_INR ?%Nat.ltb_lt%lt_0_INR]%andb_prop. Qed.

Lemma keys_sound d o s x : is_design d = true -> In x (tables d) ->
  real (keys d o s x) = place o (extremeness d o s x).
Proof.
  intros [? ?]%sizes_positive inside. unfold keys. rewrite tabulate_tables_same by assumption.
  assert (within : (fst x <= fst (sizes d) /\ snd x <= snd (sizes d))%nat)
    by (apply in_tables in inside; destruct d; simpl in *; lia).
  destruct x as [x1 x2], within as [?%le_INR ?%le_INR]. unfold extremeness.
  destruct (sizes d) as [n1 n2]. cbn [fst snd] in *. pose proof (pos_INR x1).
  pose proof (pos_INR x2).
  assert (0 < / INR n1 /\ 0 < / INR n2) by auto using Rinv_0_lt_compat.
  destruct o; cbn [place fst snd].
  - apply z_key_sound with (k := INR n1 * INR n2); autorewrite with reals; try (field; lra);
      try nra.
    apply Rmult_le_pos; [apply share_variance|]; lra.
  - apply z_key_sound with (k := INR n1 * INR n2); autorewrite with reals; try (field; lra).
    1, 2: nra.
    apply Rplus_le_le_0_compat; (apply Rmult_le_pos; [apply share_variance|]); lra.
  - apply z_key_sound with (k := 1); autorewrite with reals; lra.
  - now rewrite real_opp, conditional_sound.
Qed.

Lemma tail_by_keys d o s x y : is_design d = true -> In x (tables d) -> In y (tables d) ->
  no_more (keys d o s x) (keys d o s y) = tail d o s x y.
Proof.
  intros. rewrite no_more_real, !keys_sound by assumption. unfold tail.
  destruct o; try (symmetry; apply at_least_squeezed). destruct x, y. simpl. now destruct sizes.
Qed.

Lemma passes_by_keys d o s c x : is_design d = true -> In x (tables d) ->
  negb (no_more (keys d o s x) (bar o c)) = passes d o s (real c) x.
Proof.
  intros. rewrite no_more_real, keys_sound by assumption. unfold passes. f_equal.
  assert (z_bar : real (bar PooledZ c) = squeezed (Finite (real c))).
  { destruct (top_bottom c). unfold bar.
    rewrite (z_key_sound _ _ _ _ (real c) 1 (whole (bottom c))), sqrt_1; autorewrite with reals;
      try lra.
    unfold quotient. destruct Req_EM_T; [lra|]. do 2 f_equal. simpl. lra. }
  destruct o; cbn [bar] in *; try now rewrite z_bar, at_least_squeezed.
  rewrite real_opp. destruct x. simpl. now destruct sizes.
Qed.
