using LabelEfficient.ML.Results;

if (string.IsNullOrEmpty(PublicPool.Folder))
{
    Console.Error.WriteLine($"Set {PublicPool.Variable} to the folder of public data; see CONTRIBUTING.md.");
    return 2;
}

var curves = PublicPool.Names.ToDictionary(name => name, name => Savings.Curve(PublicPool.Load(name)));
string[] sections =
[
    $"""
    # Results

    Everything on this page is a measurement, and [the method](method.md) says what is proven. **Excess** is the squared
    error that a fit has over the whole pool, on top of that of the fit on every label. n is the number of rows, and d the
    rank with the intercept. Text is one-hot encoded, and blanks take the column's mean.

    Given [the public data](../CONTRIBUTING.md#public-data), this writes the page and its plot from fixed seeds, in about twenty
    minutes on two cores:

    ```sh
    dotnet run --project tests/LabelEfficient.ML.Results -c Release
    ```
    """,
    Savings.LabelsForOnePercent(curves),
    Savings.EveryMethod(),
    Savings.Tight(),
    Promises.Targets(),
    Promises.Certificates(),
    Promises.Rounds(),
    Accuracy.Leverage(),
    Accuracy.Nist(),
];
CurvePlot.Save(curves, Repository.PathOf("docs/learning-curves.png"));
File.WriteAllText(Repository.PathOf("docs/results.md"), string.Join("\n\n", sections) + "\n");
return 0;
