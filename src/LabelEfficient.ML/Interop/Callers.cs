using System.Diagnostics;
using System.Reflection;
using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Trainers;

namespace LabelEfficient.ML.Interop;

/// <summary>
/// Who is calling, read from the stack. ML.NET tells a transformer nothing of whether its output will be trained on
/// or scored, and the two calls have the same arguments.
/// </summary>
internal static class Callers
{
    /// <summary>How many chains, one nested in the next, are fitting the estimator that asks.</summary>
    public static int ChainsFitting() => Outside().TakeWhile(IsOfMlNet).Count(IsChainFit);

    /// <summary>Whether the transformer that asks is being applied by a chain, to make what its next step is fitted on.</summary>
    public static bool IsChainPassingRowsOn() =>
        Outside().FirstOrDefault(method => !IsOf(method, typeof(TransformerChain<>))) is { } caller && IsChainFit(caller);

    public static bool IncludeTrainer() => Frames().Any(method => method.DeclaringType?.GetInterfaces().Any(IsTrainer) == true);

    private static IEnumerable<MethodBase> Frames() => new StackTrace().GetFrames().Select(frame => frame.GetMethod()).OfType<MethodBase>();

    private static IEnumerable<MethodBase> Outside() => Frames().SkipWhile(method => method.Module == typeof(Callers).Module);

    private static bool IsOfMlNet(MethodBase method) => method.Module == typeof(EstimatorChain<>).Module;

    private static bool IsChainFit(MethodBase method) =>
        IsOf(method, typeof(EstimatorChain<>)) && method.Name == nameof(IEstimator<ITransformer>.Fit);

    private static bool IsOf(MethodBase method, Type generic) => IsOfMlNet(method) && method.DeclaringType?.Name == generic.Name;

    private static bool IsTrainer(Type type) => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(ITrainerEstimator<,>);
}
