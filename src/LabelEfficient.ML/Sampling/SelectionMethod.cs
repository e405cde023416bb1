namespace LabelEfficient.ML;

/// <summary>How rows are chosen. No method sees a label. Below, n is the pool's size, d its rank and ℓ a row's leverage.</summary>
public enum SelectionMethod
{
    /// <summary>
    /// Keeps a row with probability <c>ℓ / (ℓ + ε(1-ℓ)²)</c>, makes similar rows compete for one label, and weighs
    /// each by the inverse of its probability. Its accuracy is a first-order argument with measurements, not a theorem.
    /// </summary>
    Pivotal = 0,

    /// <summary>
    /// Gittens and Magdon-Ismail's sampler: drops k &lt; n/d rows jointly and fits unweighted, at a proven mean excess
    /// of at most <c>dk²/(n-dk)²</c>. It saves about one label in a hundred.
    /// </summary>
    JointInfluence = 1,

    /// <summary>
    /// Experimental. The paper's conjecture: drops rows one at a time by influence and fits unweighted. On real data
    /// the fit is biased, so it takes no <see cref="LabelBudget.ExcessLoss"/> target. <see cref="LabelBudget.Tight"/>
    /// drops (n-d)/2 rows.
    /// </summary>
    ChainedInfluence = 2,

    /// <summary>
    /// Independent draws in proportion to ℓ, reweighted. The budget counts draws; a row drawn twice is labelled once,
    /// so fewer rows may come back.
    /// </summary>
    Leverage = 3,

    /// <summary>
    /// Draws a set S in proportion to <c>det(X_SᵀX_S)</c> and fits unweighted. The fit is unbiased, but its error has no
    /// useful bound, so it takes no <see cref="LabelBudget.ExcessLoss"/> target. <see cref="LabelBudget.Tight"/> drops
    /// (n-d)/2 rows.
    /// </summary>
    Volume = 4,

    /// <summary>Random rows: the baseline. To meet a target for any labels it must plan for the row of highest leverage.</summary>
    Uniform = 5,

    /// <summary>
    /// Keeps rows independently, with probability <c>ℓ / (ℓ + ε)</c>, and draws again until they represent every direction
    /// well. Its mean excess is a theorem for any labels, and at <see cref="LabelBudget.Tight"/> it skips about half of
    /// them. The number of rows is random: a budget of rows is a ceiling, which a draw falls a little short of.
    /// </summary>
    Guaranteed = 6,

    /// <summary>
    /// For fewer labels than features. Draws as <see cref="Pivotal"/> does, by ridge leverage, and fits ridge regression
    /// with the penalty of least leave-one-out error. It depends on the features' scales, takes a budget of rows or a
    /// fraction, and gives an estimated error in place of a certificate.
    /// </summary>
    Ridge = 7,
}
