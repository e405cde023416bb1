using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Models;

/// <summary>The nonlinear model as ML.NET's tools expect a trainer's. It is saved as its steps, and so is loaded as a chain.</summary>
internal sealed class NonlinearTransformer(ITransformer steps, Predictor model, string featureColumnName, DataViewType featureColumnType)
    : ISingleFeaturePredictionTransformer<Predictor>
{
    public Predictor Model => model;

    public string FeatureColumnName => featureColumnName;

    public DataViewType FeatureColumnType => featureColumnType;

    public bool IsRowToRowMapper => true;

    public DataViewSchema GetOutputSchema(DataViewSchema inputSchema) => steps.GetOutputSchema(inputSchema);

    public IRowToRowMapper GetRowToRowMapper(DataViewSchema inputSchema) => steps.GetRowToRowMapper(inputSchema);

    public IDataView Transform(IDataView input) => steps.Transform(input);

    public void Save(ModelSaveContext ctx) => steps.Save(ctx);
}
