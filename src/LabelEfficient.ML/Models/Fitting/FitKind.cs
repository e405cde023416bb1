namespace LabelEfficient.ML;

/// <summary>Which linear fit is made from the labels. It is a separate choice from the <see cref="SelectionMethod"/>.</summary>
public enum FitKind
{
    /// <summary>
    /// <see cref="Exact"/>, but <see cref="Ridge"/> for rows that <see cref="SelectionMethod.Ridge"/> chose. With a warning, it is also
    /// ridge where Pivotal's or Uniform's labels are under three times the rank, and least squares has a much larger held-out error.
    /// </summary>
    Automatic = 0,

    /// <summary>Least squares, with a certificate. It takes at least as many labels as the features' rank.</summary>
    Exact = 1,

    /// <summary>
    /// Ridge regression, with the penalty of least leave-one-out error unless you set one. It takes three labels or more,
    /// depends on the features' scales, and has an estimated error in place of a certificate.
    /// </summary>
    Ridge = 2,
}
